// An address such as #sub-01/decoding names a page of PACKED, and a section in it.
const unpacked = { index: Promise.resolve(document.cloneNode(true)) };
let current;

async function unpack(name) {
  const bytes = Uint8Array.from(atob(PACKED[name]), (letter) => letter.charCodeAt(0));
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
  return new DOMParser().parseFromString(await new Response(stream).text(), "text/html");
}

async function show() {
  const address = location.hash;
  const [asked, anchor] = decodeURIComponent(address.slice(1)).split("/");
  const name = Object.hasOwn(PACKED, asked) ? asked : "index";
  const page = await (unpacked[name] ??= unpack(name));
  if (address !== location.hash) return; // The reader has moved on.
  if (name !== current) {
    current = name;
    document.title = page.title;
    for (const part of ["header", "main"])
      document.querySelector(part).replaceWith(document.importNode(page.querySelector(part), true));
    for (const link of document.querySelectorAll("a[href]:not([download])")) {
      const [file, section = ""] = link.getAttribute("href").split("#");
      link.href = `#${file.replace(/\.html$/, "") || name}/${section}`;
    }
    scrollTo(0, 0);
  }
  reveal(anchor);
}

addEventListener("hashchange", show);
show();
