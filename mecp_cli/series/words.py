"""Words that exports use in their headers and margins, in the languages that we have met."""

import re
import unicodedata

from mecp_cli.series.cells import Cell, clean


def _set(text: str) -> frozenset[str]:
    return frozenset(text.split())


DATE = _set("date datum data fecha dato datetime timestamp stamp zeitstempel zeitpunkt horodate horodatage дата 日期")
CLOCK = _set("time zeit uhrzeit tijd tid orario czas время 时间 mtu epoch")
HOUR = _set("hour hours hr ora stunde heure hora uur period periode periodo interval intervall quarter slot he sp")
YEAR = _set("year jahr anno annee ano jaar")
MONTH = _set("month monat mese mois mes maand")
DAY = _set("day tag giorno jour dia dag")
MINUTE = _set("minute minuto minuut")
START = _set("start starting begin beginning from von ab beginn anfang inizio dalle da debut inicio desde van")
END = _set("end ending ended to until bis ende fine alle fin hasta tot he")
TOTAL = _set(
    "total totals subtotal sum summe gesamt gesamtsumme totale totaal somme suma somma average mean avg mittelwert "
    "media moyenne max maximum min minimum peak annual итого 合计"
)
UNIT = _set("unit units uom einheit unita unite unidad eenheid")
FREE_TEXT = _set("notes note help remarks remark comments comment")
ZONE = _set("zone timezone tz zeitzone tijdzone fuso fuseau")
STATUS = _set(
    "status state quality flag flags validity valid qualitat qualitaet kennzeichen stato qualita estado calidad statut "
    "etat qualite kwaliteit kvalitet laatu"
)
INVALID = _set(
    "invalid missing bad error fault faulty failed failure down offline stale disabled null void nodata unavailable "
    "ungultig ungueltig fehlt fehlend fehler fehlerhaft gestort invalide manquant manquante erreur invalido mancante "
    "errato ongeldig ontbreekt ugyldig mangler ogiltig saknas puuttuu"
)
ESTIMATED = _set(
    "estimated estimate substituted substitute interpolated provisional ersatzwert geschatzt vorlaufig estime estimee "
    "stimato stimata estimado estimada geschat estimert"
)
IDENTIFIER = _set("id no nr number nummer numero serial account mprn mpan ean nmi pod cups")
EXPORT = _set(
    "export exported feed feedin surplus sold einspeisung rucklieferung teruglevering immessa immissione injection "
    "injectie excedente excedentes vertido received generation"
)
HEAT = _set("heat heating warme waerme fernwarme warmezahler warmemenge calore chaleur calor warmte varme")
COOLING = _set("cooling chilled kalte kaelte froid freddo")
ELECTRICITY = _set("electricity electric strom stromzahler elettricita electricite electricidad elektriciteit pump")
TIME = DATE | CLOCK | HOUR | YEAR | MONTH | DAY

_MISSING = _set("- -- --- – — . ? n/a na n.a. n/e nan null none #n/a #nv #n/d k.a. n.d. n/d missing")
_MONTHS = (
    "january januar janvier gennaio enero januari janner",
    "february februar fevrier febbraio febrero februari",
    "march marz maerz mrz mars marzo maart mrt",
    "april avril aprile abril",
    "may mai maggio mayo mei",
    "june juni juin giugno junio",
    "july juli juillet luglio julio",
    "august aout agosto augustus",
    "september septembre settembre septiembre",
    "october oktober octobre ottobre octubre",
    "november novembre noviembre",
    "december dezember decembre dicembre diciembre",
)


def words_of(cell: Cell) -> frozenset[str]:
    """The cell's words in lower case and without accents; `HourUTC` and `hour_utc` are both hour and utc."""
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", clean(cell)[:200])
    plain = "".join(char for char in unicodedata.normalize("NFKD", text) if not unicodedata.combining(char))
    return frozenset(re.findall(r"[^\W\d_]+", plain.casefold()))


def is_export(name: str) -> bool:
    return bool(words_of(name) & EXPORT)


def is_missing(cell: Cell) -> bool:
    """Whether the cell is blank, or holds one of the marks that exports write for no reading."""
    if not isinstance(cell, str):
        return cell is None
    text = clean(cell)
    return not text or text.casefold() in _MISSING


def month_number(word: str) -> int | None:
    """1 for January, or for any of its names cut to three letters or more."""
    start = "".join(words_of(word))
    found = [k for k, names in enumerate(_MONTHS, 1) if any(name.startswith(start) for name in names.split())]
    return found[0] if len(start) >= 3 and len(found) == 1 else None
