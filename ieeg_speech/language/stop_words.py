"""Function words and fillers, which carry too little meaning to decode.

Packaged English lists also remove content words (man, home, world), so the two main languages
have lists of their own.
"""

from ieeg_speech.errors import InputError

_OWN_LISTS = {
    "nl": """
        de het een 't 'n 's deze die dit dat zo'n elk elke ieder iedere alle alles geen enkele
        ik 'k k me mij mijn m'n jij je jou jouw u uw hij hem 'm zijn z'n zij ze haar d'r wij we ons
        onze jullie hen hun zich zichzelf zelf men iets niets iemand niemand elkaar t n s
        wie wat welk welke waar wanneer waarom hoe er hier daar
        aan achter bij binnen boven buiten door in met na naar naast om onder op over per sinds te
        tegen tot tussen uit van vanaf voor zonder af toe mee heen
        en of maar want dus omdat doordat als alsof dan toen terwijl hoewel zodat totdat noch
        ben bent is was waren geweest wezen heb hebt heeft hebben had hadden gehad word wordt worden
        werd werden geworden zal zult zullen zou zouden kan kun kunt kunnen kon konden moet moeten
        moest moesten mag mogen mocht wil wilt willen wilde doe doet doen
        niet wel ook nog al reeds toch nu nou zo zeer heel erg eens even weer meer veel altijd
        ja nee eh ehm uh uhm hm oh ah
    """,
    "en": """
        a an the this that these those each every all any some no both either neither such other
        i me my mine myself you your yours yourself yourselves he him his himself she her hers
        herself it its itself we us our ours ourselves they them their theirs themselves
        who whom whose which what where when why how here there
        about above across after against along among around at before behind below between by down
        during for from in into of off on onto out over through to toward towards under until up
        upon with within without
        and or but nor so because if as than then though although while whether unless since
        am is are was were be been being have has had having do does did doing will would shall
        should can cannot could may might must
        i'm i've i'd i'll you're you've you'd you'll he's he'd he'll she's she'd she'll it's it'll
        we're we've we'd we'll they're they've they'd they'll that's there's here's what's who's
        let's isn't aren't wasn't weren't haven't hasn't hadn't don't doesn't didn't won't wouldn't
        shouldn't can't couldn't 's 'em gonna
        not very too just only also again once now more most yes yeah oh ah uh um er hm mm okay
    """,
}


def stop_words(language: str) -> frozenset[str]:
    code = language.lower().replace("-", "_").partition("_")[0]
    if code in _OWN_LISTS:
        return frozenset(_OWN_LISTS[code].split())
    from stop_words import StopWordError, get_stop_words

    try:
        return frozenset(get_stop_words(code))
    except StopWordError:
        raise InputError(
            "config",
            f"there is no list of stop words for the language {language!r}.",
            "use a two-letter code, or list your own under words.stop_words.",
        ) from None
