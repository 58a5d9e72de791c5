"""What the name of a column says about it. Each pattern is matched against the whole of a name's words.

A name is a hint. It removes nothing without a warning, unless the values or the layout agree with it.
"""

import functools
import re
import unicodedata
from collections.abc import Sequence

from exactent.errors import quoted

_QUOTES = ("''", '""', "``", "\u201c\u201d", "\u2018\u2019")
_NUMBERED = r"( ?(id|name|code|number|no|nr))?"
_TAXON = (
    r"species|spp?|taxon|taxa|z?otu|asv|feature|clade|lineage|taxonomy|organism|art|especie|espèce"
    r"|(scientific|common|latin|vernacular) ?name"
)
_SUBSAMPLE = r"plot|subplot|quadrat|transect|trap|sample|replicate|rep|core"
_SITE = (
    r"((study|sampling|sample|collection|survey|field) ?)?(site|station|location|locality)"
    r"|stn|island|lake|pond|community|subject|treatment|reef|stand|standort|sitio"
)
_OCCASION = r"year|month|day|date|time|season|week|visit|survey|round|session"

VALUE = r"counts?|n|freq(uency)?|abundance|weights?|values?|p|prob(ability)?"
TOTAL = r"(grand |sub ?)?(totals?|sum|summe|gesamt|totale|totaal|somme)\b.*|.* totals?"
SUMMARY = (
    r"(n|num|no|nr|number)( of)? ?(otus|asvs|species|spp|taxa|phylos|reads|seqs|individuals)"
    r"|(species )?richness|shannon|simpson|evenness"
)
COVARIATE = (
    r"(elevation|elev|altitude|alt|depth|lat|latitude|lon|long|longitude|easting|northing|area|slope|aspect|ph|temp"
    r"|temperature|salinity|moisture|rainfall|precipitation|distance|effort|age)( \w{1,3})?"
)
GROUP_OF_TAXA = rf"(domain|kingdom|phylum|family|genus){_NUMBERED}"
TAXON = rf"({_TAXON}){_NUMBERED}|{GROUP_OF_TAXA}"
ORGANISM = rf"(animal|bird|fish|insect|mammal|moth|butterfly|beetle|plant|tree|prey)s?{_NUMBERED}"
TRAIT = r"(\w+ )?(guild|diet|group|type|status|origin|habit|form|size|level)"  # of a species, which others share
RECORD = rf"|unnamed 0|id|idx|index|no|nr|(row|record|entry|obs|observation|occurrence){_NUMBERED}"
STATISTIC = r"mean|average|median|sd|stdev|std dev"
CATEGORY = r"name|label|category|class|symbol|pattern|word"
SUBSAMPLE = rf"({_SUBSAMPLE}){_NUMBERED}"
SITE = rf"({_SITE}|{_SUBSAMPLE}){_NUMBERED}"
ASIDE = rf"(.* )?({_OCCASION}|sex|stage|age|observer|recorder|notes?|comments?|remarks?){_NUMBERED}"  # parts no samples
EFFORT = (  # what heads iNEXT's incidence counts
    r"((n|num|no|nr|number|total)( of)? ?)?(sampling ?)?(plot|trap|quadrat|site|sample|unit|transect|survey)s?"
    r"( ?(no|nr|num|number|count))?|n?t|nsu|sample ?size"
)
IDENTIFIER = r"|unnamed 0|(.* )?(id|idx|index|code)( ?(no|nr|num|number))?|index level \d|row ?names?"
PLACE_OR_TAXON = (
    rf"(species|taxon|taxa|otu|asv|tax|site|plot|station|sample|record|transect|quadrat|replicate){_NUMBERED}"
)
LABEL = (
    rf"{IDENTIFIER}|{PLACE_OR_TAXON}|{CATEGORY}|(group|treatment){_NUMBERED}"
    r"|no|nr|row|rank|step|year|yr|month|day|date|time|visit"
)
DATE = r"(.* )?(date|datetime|time ?stamp|datum|fecha|yyyymm(dd(hh(mm(ss)?)?)?)?|yyyyddd)( .*)?"
SERIES = (
    r"(station|stn|sta|site|city|location|sensor|subject|series|group|channel|element|variable|ticker|symbol)"
    rf"{_NUMBERED}|(.* )?id|name|usaf|wban"
)


def name_key(name: str) -> str:
    """Names match whatever their letter case, spacing, quotation marks and Unicode form."""
    return " ".join(unicodedata.normalize("NFKC", unquoted(name)).casefold().replace("_", " ").split())


def unquoted(name: str) -> str:
    return name[1:-1] if len(name) > 2 and name[0] + name[-1] in _QUOTES else name


def means(name: str, kind: str) -> bool:
    """Whether a name is of one of the kinds above. Punctuation, as in Sample.ID or <DATE>, only parts its words."""
    words = _words(name)
    return (bool(words) or name in ("", "#")) and _compiled(kind).fullmatch(words) is not None


@functools.cache
def _compiled(kind: str) -> re.Pattern[str]:
    return re.compile(kind)


@functools.lru_cache(maxsize=2**15)
def _words(name: str) -> str:
    return " ".join(re.findall(r"\w+", name_key(name[:200])))


def list_names(names: Sequence[str]) -> str:
    shown = [quoted(name, 30) for name in (names if len(names) <= 8 else [*names[:5], *names[-3:]])]
    return ", ".join(shown if len(names) <= 8 else [*shown[:5], "...", *shown[5:]])
