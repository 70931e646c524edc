"""Titles in other languages, in other tools' words and with qualifiers, turned into the readers' own."""

import re
import unicodedata
from collections.abc import Iterator
from itertools import permutations


def _turned(spellings: dict[str, str]) -> dict[str, str]:
    return {word: meaning for meaning, words in spellings.items() for word in words.split()}


#: Spanish, French, German, Italian, Portuguese and abbreviations, without case or accents.
_WORDS = _turned(
    {
        "name": "nombre nom bezeichnung",
        "site": "sitio standort emplazamiento",
        "site name": "standortname",
        "station": "estacion estacao",
        "latitude": "latitud latitudine breite breitengrad",
        "longitude": "longitud longitudine lange laenge langengrad laengengrad",
        "easting": "rechtswert ostwert este",
        "northing": "hochwert nordwert",
        "coordinates": "coordonnees koordinaten coordinate posicion locator maidenhead qth mgrs usng",
        "height": "ht hgt hght altura hauteur hohe hoehe altezza offseta",
        "antenna height": "antennenhohe antennenhoehe masthohe masthoehe",
        "altitude": "altitud altitudine",
        "elevation": "elev elevacion elevacao gelandehohe gelaendehoehe",
        "antenna": "ant antena antenne",
        "tower": "torre pylone turm mat",
        "observer": "observ observador observateur",
        "target": "objetivo cible ziel alvo",
        "target height": "offsetb zielhohe zielhoehe",
        "tx": "transmitter transmisor transmissor emetteur sender start origin origen origem",
        "rx": "receiver receptor recepteur empfanger end destination destino",
        "radius": "rayon portee reichweite radius2",
        "sector": "secteur sektor",
        "frequency": "frecuencia frequenz frequence frequenza",
        "power": "potencia puissance leistung sendeleistung potenza tpo",
        "erp": "pra",
        "eirp": "pire",
        "gain": "ganancia gewinn antennengewinn guadagno",
        "losses": "loss perdidas pertes verluste kabeldampfung",
        "polarization": "polarizacion",
        "azimuth": "azimut acimut heading richtung",
        "tilt": "inclinacion inclinaison absenkung",
        "beamwidth": "ouverture offnungswinkel",
        "sensitivity": "sensibilidad sensibilite empfindlichkeit",
        "distance": "distanz entfernung distanza",
        "pressure": "presion pression druck luftdruck",
        "temperature": "temperatur",
        "humidity": "humedad humidite feuchte luftfeuchte luftfeuchtigkeit",
        "dew point": "taupunkt rocio rosee",
        "": "of the de da do del la d du der in en em",
    }
)
#: These may as well title a name, a number or a type, unless they come with a unit of length.
_OF_LENGTHS = _turned({"height": "mast tower antenna h", "radius": "radio"})
#: These change the meaning of no title.
_IDLE = {"antenna", "tower", "mast", "tx", "observer", "cable", "feeder", "mech", "mechanical", "relativa"}
#: These change that of no position, but a "site height" is often the ground's.
_IDLE_IN_PLACES = {"site", "station", "gps", "wgs", "84", "wgs84", "dd", "decimal", "dms", "geo", "location"}
_PLACES = ("latitude", "longitude", "x", "y", "position", "name")
_MOST_WORDS = 4

_DATUMS = {
    "ground": r"a\.?g\.?l|above (?:the )?ground(?: level)?|[üu]ber grund|ü\. ?gr?|sobre (?:o solo|el suelo)",
    "sea": r"a\.?m?\.?s\.?l|msl|aod|above (?:mean )?sea(?: level)?|(?:[üu]ber |[üu]\.? ?)?nh?n"
    r"|s\.?n\.?m|ngf|sobre el nivel del mar",
}
_DATUM = re.compile(
    r"(?:(?<![^\W_])|(?<=(?<![^\W_])m)|(?<=(?<![^\W_])ft))"  # a word of its own, or as in masl and ftAGL
    rf"(?:(?P<ground>{_DATUMS['ground']})|(?P<sea>{_DATUMS['sea']}))\.?(?![^\W_])",
    re.IGNORECASE,
)
# The FCC's radiation centre.
_CENTRE = re.compile(r"^(?:rc(?=_?a[gm])|rad(?:iation)?[ _]cent(?:er|re)(?=.*a[gm]s?l))", re.IGNORECASE)
_PARTS_OF_ANGLES = _turned(
    {
        "degrees": "d deg degree degrees grad grados graus degres",
        "minutes": "m min mins minute minutes minuten minutos",
        "seconds": "s sec secs seg sek second seconds sekunden segundos secondes",
        "side": "dir direction hem hemi hemisphere hemisferio ref ns ew",
    }
)


def words_of(text: str) -> list[str]:
    """The words of a title, without case or accents. A capital may begin one, as in SiteLat."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", text).replace("º", "")
    letters = unicodedata.normalize("NFKD", spaced).casefold()
    return re.findall(r"[^\W_]+", "".join(each for each in letters if not unicodedata.combining(each)))


def split_datum(title: str) -> tuple[str, str]:
    """`title` without the words for what a height is counted from, and that: ground, sea or nothing.

    >>> split_datum("Height (ft AGL)"), split_datum("Höhe ü. NN")
    (('Height (ft)', 'ground'), ('Höhe', 'sea'))
    """
    title = _CENTRE.sub("height ", title)
    if not (match := _DATUM.search(title)):
        return title, ""
    rest = f"{title[: match.start()].rstrip(' _,')} {title[match.end() :].lstrip(' _,')}"
    rest = re.sub(r"\(\)|\[\]", "", re.sub(r"(?<=[(\[]) | (?=[)\]])", "", rest))
    return " ".join(rest.split()), str(match.lastgroup)


def split_part(title: str) -> tuple[str, str]:
    """`title` without a last word that names a part of an angle, and that part or nothing."""
    words = words_of(
        title.replace("'", " min").replace("′", " min").replace('"', " sec").replace("″", " sec")
    )
    if words[-2:] in (["n", "s"], ["e", "w"]):
        return " ".join(words[:-2]), "side"
    part = _PARTS_OF_ANGLES.get(words[-1], "") if words else ""
    return (" ".join(words[:-1]), part) if part else (title, "")


def is_of_heights(title: str) -> bool:
    """Whether a title speaks of heights, in any of the languages."""
    meanings = " ".join(_WORDS.get(word, word) for word in words_of(title)).split()
    return bool(split_datum(title)[1]) or not {"height", "altitude", "elevation", "alt", "cota"}.isdisjoint(
        meanings
    )


def guess_key(label: str, keys: dict[str, str], *, is_length: bool) -> str:
    """The key among `keys`, which are by folded title, that an unknown label seems to mean."""
    words = " ".join(_WORDS.get(word, word) for word in words_of(label)).split()
    if is_length and len(words) == 1:
        words = [_OF_LENGTHS.get(words[0], words[0])]
    for title, is_place in _readings(words):
        key = keys.get(title, "")
        # An "antenna" in other words is a model and no file, and its elevation is not the ground's.
        if not key or key.endswith("antenna") or (key == "elevation" and _IDLE.intersection(words)):
            continue
        if not is_place or key.endswith(_PLACES):
            return key
    return ""


def _readings(words: list[str]) -> Iterator[tuple[str, bool]]:
    for idle in (set(), _IDLE - {"tx"}, _IDLE, _IDLE | _IDLE_IN_PLACES):
        kept = [word for word in words if word not in idle]
        if 0 < len(kept) <= _MOST_WORDS:
            yield from (("".join(order), idle > _IDLE) for order in permutations(kept))
