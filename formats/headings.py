"""What the words of a table's headings and labels mean. Letter case, accents and punctuation do not count."""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache


def _set(text: str) -> frozenset[str]:
    return frozenset(text.split())


SECONDS = {"seconds": 1, "minutes": 60, "hours": 3600, "days": 86_400}
UNITS = {
    **dict.fromkeys(_set("s sec secs second seconds sek"), "seconds"),
    **dict.fromkeys(_set("min mins minute minutes minuten minutos"), "minutes"),
    **dict.fromkeys(_set("h hr hrs hour hours std stunden godz horas heures"), "hours"),
    **dict.fromkeys(_set("d day days tage"), "days"),
}

_JOB = _set(
    "job jobs order orders task tasks part parts product products item items batch lot sku article wo po workorder "
    "auftrag artikel produkt teil zadanie zlecenie commande tache produit trabajo pedido orden tarea tarefa producto "
    "lavoro ordine zakazka заказ работа задача 工件 订单 作业"
)
_ID = _set("id ids no nr num number name names code ref reference index idx key label pos lp nummer nazwa nom nombre")
_MACHINE = _set(
    "machine machines station stations workstation resource workcenter workcentre center centre equipment "
    "maschine maszyna maquina macchina stroj станок машина 机器"
)
_STAGE = _set("stage stages step steps operation operations op process sequence seq position etap etapa etape 工序")
_TIME = _set("time times duration durations processing proc pt p t dauer zeit czas duree temps tiempo tempo")
_DUE = _set("due duedate duedates deadline deadlines termin liefertermin fallig falligkeit echeance plazo prazo срок")
_RELEASE = _set("release released releases releasedate ready arrival arrives available availability earliest freigabe")
_WEIGHT = _set("weight weights penalty importance gewicht waga poids peso")
_TOTAL = _set("total totals sum subtotal summe gesamt gesamtzeit suma razem somme totale totaal итого всего 合计")
_SUMMARY = _TOTAL | _set("average avg mean median max maximum minimum count makespan")
_FACTORY = _set("factory line plant site")
_QUANTITY = _set("qty quantity pcs pieces units amount menge anzahl stuck ilosc cantidad quantite demand")
_OTHER = _set(
    "customer client note notes comment comments remark remarks description status priority prio price cost costs "
    "value revenue profit date week month year size kg slack tardiness lateness completion kunde klient datum"
)
_DOUBTFUL = _set("delivery dispatch setup setups changeover transport start end target promised lead wait waiting")
_UNIT_WORDS = frozenset(word for word in UNITS if len(word) > 1)  # "Machine D" is not measured in days
_FILLER = _set("of the per for by at in from all grand row col column date dates time times work") | _UNIT_WORDS
_TRADES = re.compile(
    r"(cut|saw|drill|mill|turn|lathe|grind|weld|bend|punch|press|sand|paint|coat|dry|cur|oven|assembl|pack|inspect|test"
    r"|polish|print|fold|bind|mix|fill|wash|sew|laser|cnc|deburr|finish|bak|mou?ld|cast|qc|qa)\w?(e|ing|ion|y|aging)?"
)
_NUMBERED = re.compile(r"(.*?)\s*(\d{1,9})")


@lru_cache(maxsize=4096)
def words(text: str) -> tuple[str, ...]:
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", text[:200])
    plain = "".join(c for c in unicodedata.normalize("NFKD", spaced.casefold()) if not unicodedata.combining(c))
    return tuple(re.findall(r"\d+|[^\W\d_]+", plain))


def unit(heading: str) -> str | None:
    """The unit in a heading such as "Paint (min)" or "cut_hours". One letter counts only in brackets or as "_h"."""
    if match := re.search(
        r"(?:[(\[]\s*(?:in )?(\w+)\.?\s*[)\]]|[_/]([hH]))$", unicodedata.normalize("NFKC", heading[-40:])
    ):
        return UNITS.get((match[1] or match[2]).casefold())
    last = words(heading)[-1:]
    return UNITS.get(last[0]) if last and len(last[0]) > 1 else None


def without_unit(heading: str) -> str:
    return re.sub(r" ?[(\[\uff08].{1,15}[)\]\uff09]$", "", heading) or heading if unit(heading) else heading


@lru_cache(maxsize=4096)
def role(heading: str) -> str | None:
    """What a heading says that its column holds, or None if it may be the name of a machine."""
    found = set(words(without_unit(heading).removesuffix("_h")))
    core = found - _FILLER
    if heading in ("#", "№") or words(heading)[:1] == ("unnamed",):
        return "job"
    if machine_number(heading) is not None:
        return "numbered"
    if found & _DUE or "".join(words(heading)) in ("dj", "dd", "deliverydate", "deliverytime"):
        return "doubtful" if words(heading) == ("delivery", "time") else "due"
    for name, vocabulary, short in ("release", _RELEASE, "rj"), ("weights", _WEIGHT, "wj"):
        extra = {"tardiness", "priority", "late", "start", "material"}
        if (core & vocabulary and core <= vocabulary | _JOB | extra) or "".join(words(heading)) == short:
            return name
    if found & (_TOTAL | _QUANTITY):
        return "doubtful" if is_trade(heading) else "total" if found & _TOTAL else "quantity"
    if core and core <= _JOB | _ID | _MACHINE | _STAGE | _FACTORY and not found & {"date", "time", "times"}:
        kinds = ("job", _JOB), ("machine", _MACHINE), ("stage", _STAGE), ("factory", _FACTORY), ("job", _ID)
        if core & _STAGE and core & _JOB == {"order"}:
            return "stage"
        return next(name for name, vocabulary in kinds if core & vocabulary)
    if found & (_TIME | _UNIT_WORDS) and core <= _TIME | _STAGE | _MACHINE | {"run", "cycle"}:
        return "time"
    if found & _DOUBTFUL:
        return "doubtful"
    if core and core <= _SUMMARY | _TIME and core & _SUMMARY:
        return "total"
    if found & (_OTHER | _WEIGHT) or (len(found) > 1 and words(heading)[-1] in _ID):
        return "doubtful" if is_trade(heading) or found & _TIME else "other"
    return None


def is_corner(text: str) -> bool:
    """Whether a cell names the jobs or the machines in general, as the first of a header does."""
    return role(text) in ("job", "machine", "stage")


def is_summary(label: str) -> bool:
    """Whether a row's label is only "Total", "Grand total (min)", "Average" or the like."""
    core = set(words(without_unit(label))) - _FILLER - _MACHINE - _STAGE - _TIME - {"load", "jobs"}
    return bool(core) and core <= _SUMMARY


def mentions_total(label: str) -> bool:
    return not _TOTAL.isdisjoint(words(label))


def stem(label: str) -> str:
    """What the labels of one series share: "J" for J1 and J2, and one value for all single letters."""
    return "?" if len(label) == 1 and label.isalpha() else re.sub(r"\d+", "#", label.casefold())


def machine_number(label: str) -> int | None:
    """3 for "M3", "Machine 3", "p_machine3" or "Stage 3 time (min)"."""
    match = _NUMBERED.fullmatch(" ".join(w for w in words(without_unit(label)) if w not in ("time", "on", "min")))
    if match and match[1] and set(match[1].split()) <= _MACHINE | _STAGE | _TIME | {"m", "mc", "mach", "s", "st", "ws"}:
        return int(match[2])
    return None


def machine_evidence(labels: Sequence[str]) -> int:
    """Above 0 if these labels look like those of machines, below 0 if like those of jobs, else 0."""
    labels = [label for label in labels[:50] if label and not is_summary(label)]
    named = [label for label in labels if role(label) in (None, "numbered")]
    data = any(role(label) in ("due", "release", "weights", "quantity") for label in labels)
    # P1 and T1 are as often products and tasks as processing times, and M8 and M10 may be bolts.
    numbers = {machine_number(label) for label in named if words(label)[:1] not in (("p",), ("t",))} - {None}
    if data or (2 * len(numbers) > len(named) and numbers & {0, 1}):
        return 1
    if 2 * sum(all(map(_TRADES.fullmatch, words(without_unit(label)) or [""])) for label in named) > len(named):
        return 1
    if 2 * sum(len(found) > 1 and found[0] in _MACHINE | _STAGE for found in map(words, named)) > len(named):
        return 1
    jobs = [found for found in map(words, named) if len(found) > 1 and found[0] in _JOB | {"j", "ord"}]
    return -1 if 2 * len(jobs) > len(named) else 0


def is_trade(heading: str) -> bool:
    return any(map(_TRADES.fullmatch, words(heading)))
