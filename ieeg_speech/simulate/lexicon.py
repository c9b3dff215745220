"""A small Dutch vocabulary with known syllables and an invented, known meaning."""

import numpy as np

_CATEGORIES = {
    "animal": """hond kat paard koe geit schaap muis rat vos wolf beer leeuw aap eend gans zwaan uil
        haai slak mier bij e-zel var-ken ko-nijn tij-ger ze-bra kik-ker vlin-der ha-mster ot-ter
        be-ver e-gel wal-vis dol-fijn a-rend mer-el pa-pe-gaai o-li-fant kro-ko-dil go-ril-la
        ka-na-rie fla-min-go pe-li-kaan kan-goe-roe oc-to-pus sa-la-man-der an-ti-lo-pe
        al-li-ga-tor""",
    "food": """brood kaas melk soep rijst vlees ei peer kers noot taart koek sap thee ham worst sla
        boon zout friet jam ap-pel ba-naan ci-troen to-maat wor-tel bo-ter sui-ker kof-fie ho-ning
        pas-ta me-loen pe-per mos-terd yog-hurt pud-ding aard-ap-pel kom-kom-mer a-na-nas sa-la-de
        pa-pri-ka man-da-rijn pan-nen-koek bo-ter-ham a-bri-koos cho-co-la-de li-mo-na-de
        ma-ca-ro-ni""",
    "tool": """zaag bijl boor tang mes vork schaar naald schroef hark schep vijl kwast pen touw klem
        moer haak lijm zeis spa ha-mer bei-tel sleu-tel lad-der em-mer be-zem le-pel spij-ker
        pot-lood bor-stel pin-cet trech-ter gie-ter pas-ser meet-lint wa-ter-pas krui-wa-gen
        li-ni-aal schuur-pa-pier gras-maai-er no-ten-kra-ker kur-ken-trek-ker ther-mo-me-ter
        boor-ma-chi-ne ver-groot-glas sol-deer-bout te-le-scoop""",
    "place": """huis school kerk straat plein bos strand berg dorp stad park brug markt tuin veld
        meer-tje zee grot dijk hut weg ka-mer keu-ken zol-der kel-der ha-ven win-kel kas-teel
        to-ren mo-len ei-land woes-tijn ri-vier sta-tion fa-briek pa-leis boer-de-rij zie-ken-huis
        bak-ke-rij die-ren-tuin the-a-ter ga-ra-ge ka-the-draal su-per-markt a-po-theek
        bi-bli-o-theek ge-van-ge-nis a-ca-de-mie""",
    "person": """man vrouw kind boer kok arts prins vriend zus broer oom neef nicht baas gast held
        dief smid heks reus non va-der moe-der doch-ter ko-ning bak-ker sla-ger vis-ser schil-der
        rech-ter le-raar pi-loot ma-troos sol-daat buur-man rid-der ko-nin-gin tim-mer-man
        ad-vo-caat pro-fes-sor to-ve-naar ka-pi-tein di-rec-teur mu-zi-kant post-bo-de
        bur-ge-mees-ter ver-pleeg-kun-di-ge on-der-wij-zer""",
}
SYLLABLES = {
    spelled.replace("-", ""): spelled.count("-") + 1
    for words in _CATEGORIES.values()
    for spelled in words.split()
}
CATEGORY = {
    spelled.replace("-", ""): category
    for category, words in _CATEGORIES.items()
    for spelled in words.split()
}
FUNCTION_WORDS = ["de", "het", "een", "en", "met", "op", "van", "in", "is", "dat"]
MEANING_DIMENSIONS = 8


def meanings() -> dict[str, np.ndarray]:
    """Each content word's (MEANING_DIMENSIONS,) vector: its category's, plus a part of its own."""
    rng = np.random.default_rng(0)
    axes = np.linalg.qr(rng.normal(size=(MEANING_DIMENSIONS, MEANING_DIMENSIONS)))[0]
    centres = axes[: len(_CATEGORIES)] - axes[: len(_CATEGORIES)].mean(axis=0)
    centre_of = dict(zip(_CATEGORIES, 2.7 * centres, strict=True))
    return {
        word: centre_of[category] + 0.5 * rng.normal(size=MEANING_DIMENSIONS)
        for word, category in CATEGORY.items()
    }


def story(n_words: int, rng: np.random.Generator) -> list[list[str]]:
    """Sentences of unrelated words, some of them far more frequent than others."""
    vocabulary = rng.permutation(list(CATEGORY))
    frequency = 1 / (np.arange(len(vocabulary)) + 15)
    sentences: list[list[str]] = []
    while sum(map(len, sentences)) < n_words:
        sentence = []
        for word in rng.choice(vocabulary, rng.integers(4, 9), p=frequency / frequency.sum()):
            sentence += [str(rng.choice(FUNCTION_WORDS))] * (rng.random() < 0.4) + [str(word)]
        sentences.append(sentence)
    return sentences
