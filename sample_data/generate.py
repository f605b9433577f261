"""Write the invented records of the demo beside this file. Needs openpyxl.

Each ground is a Schaefer stock under a known history of fishing. README.md describes
the files, and gives the true values that this script prints.
"""

import csv
import io
import math
import re
import zipfile
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import pairwise
from pathlib import Path
from random import Random

from openpyxl import Workbook
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter

Cell = str | float | date | None
Row = list[Cell]

HERE = Path(__file__).parent
SEED = 1
YEARS = range(2000, 2025)
FIRST_RECEIPT_YEAR = 2015
SURVEY_YEARS = (2012, 2015, 2018, 2021, 2024)
CLOSED_MONTHS = (7, 8, 9)
KG_PER_LB = 0.45359237
TO_LIVE = {"dirty": 5.7, "50%": 9.46, "85%": 13.7, "100%": 16.4}

W_INF = 240.0
GROWTH_RATE = 0.61
LENGTH_WEIGHT = (0.000025, 2.89)

# Name, share of a ground's area, density over the ground's mean, and stations.
STRATA = (("Seagrass", 0.3, 1.4, 24), ("Sand", 0.45, 1.0, 27), ("Deep", 0.25, 0.52, 12))
TRANSECT_M = (200, 5)

SAMPLED_SHARE = 0.2
EMPTY_TRIP_SHARE = 0.05
MEAN_HOURS = 6
GEAR_POWER = {"Free diving": 0.7, "Scuba": 1.0, "Hookah": 1.25}
LENGTH_EXPONENT = 0.6
# Metres.
VESSELS = {
    "Sea Plum": 6.5,
    "Blue Heron": 7.0,
    "Trade Wind": 7.3,
    "Tamarind": 7.6,
    "Gaviota": 8.0,
    "Sandpiper": 8.2,
    "Lucero": 8.8,
    "Flying Gurnard": 9.1,
    "Spindrift": 9.8,
    "Alcatraz": 10.4,
    "Night Tern": 11.0,
    "Soursop": 12.2,
}


@dataclass(frozen=True)
class Ground:
    """A stock that is unfished at the start of the first year."""

    name: str
    code: str
    k_kg: float
    r: float
    # Fishing mortality in some years; it changes linearly between them.
    fishing: dict[int, float]
    unreported_kg: float
    area_ha: float
    adult_g: float
    unfished_kg_per_hour: float
    # Total mortality behind the sample of meat weights.
    z: float
    # Latitude and longitude.
    centre: tuple[float, float]

    def f(self, year: int) -> float:
        for (start, low), (end, high) in pairwise(self.fishing.items()):
            if start <= year <= end:
                return low + (high - low) * (year - start) / (end - start)
        raise ValueError(f"{self.name} has no fishing mortality for {year}")

    def biomass(self, year: int) -> float:
        """At the start of the year, by the exact solution of the logistic equation."""
        kg = self.k_kg
        for past in range(YEARS[0], year):
            kg *= math.exp(self.r - self.f(past)) / self.crowding(kg, past)
        return kg

    def crowding(self, kg: float, year: int) -> float:
        net = self.r - self.f(year)
        return 1 + self.r / self.k_kg * kg * (math.expm1(net) / net if net else 1)

    def mean_biomass(self, year: int) -> float:
        return self.k_kg / self.r * math.log(self.crowding(self.biomass(year), year))

    def removals(self, year: int) -> float:
        return self.f(year) * self.mean_biomass(year)

    def landings(self, year: int) -> float:
        return self.removals(year) - self.unreported_kg

    def density(self, year: int) -> float:
        return self.mean_biomass(year) * 1000 / self.adult_g / self.area_ha

    def kg_per_hour(self, year: int) -> float:
        return self.unfished_kg_per_hour * self.mean_biomass(year) / self.k_kg


FRIGATE = Ground(
    name="Frigate Bank",
    code="FB",
    k_kg=300_000,
    r=0.4,
    fishing={2000: 0.08, 2005: 0.3, 2010: 0.33, 2013: 0.14, 2017: 0.06, 2024: 0.045},
    unreported_kg=800,
    area_ha=6400,
    adult_g=185,
    unfished_kg_per_hour=18,
    z=0.58,
    centre=(14.9, -66.2),
)
LIMON = Ground(
    name="Cayo Limón",
    code="CL",
    k_kg=160_000,
    r=0.36,
    fishing={2000: 0.07, 2006: 0.14, 2011: 0.3, 2015: 0.28, 2019: 0.1, 2024: 0.075},
    unreported_kg=600,
    area_ha=7000,
    adult_g=175,
    unfished_kg_per_hour=12,
    z=0.64,
    centre=(14.5, -66.8),
)
LEEWARD = Ground(
    name="Leeward Shelf",
    code="LS",
    k_kg=90_000,
    r=0.4,
    fishing={2000: 0.1, 2005: 0.28, 2008: 0.26, 2012: 0.12, 2016: 0.36, 2024: 0.42},
    unreported_kg=1000,
    area_ha=3600,
    adult_g=160,
    unfished_kg_per_hour=11,
    z=1.15,
    centre=(14.3, -66.3),
)
GROUNDS = (FRIGATE, LIMON, LEEWARD)


def stream(name: str) -> Random:
    """Each file has its own random numbers, so a change to one leaves the others."""
    return Random(f"{SEED} {name}")


def noise(random: Random, sigma: float) -> float:
    """A lognormal multiplier with mean 1."""
    return random.lognormvariate(-sigma * sigma / 2, sigma)


def poisson(random: Random, mean: float) -> int:
    count, time = 0, random.expovariate(1)
    while time < mean:
        count, time = count + 1, time + random.expovariate(1)
    return count


def in_grade(clean_kg: float, grade: str) -> float:
    return clean_kg * TO_LIVE["100%"] / TO_LIVE[grade]


def fishing_days(random: Random, year: int, count: int) -> list[date]:
    """Days in order, spread over the whole open season."""
    days = (date(year, 1, 1) + timedelta(offset) for offset in range(365))
    season = [day for day in days if day.month not in CLOSED_MONTHS]
    step = len(season) / count
    return [season[int((i + random.random()) * step)] for i in range(count)]


def lots(random: Random, ground: Ground, year: int) -> list[tuple[date, float]]:
    """A year's landings, split into sales of clean kilograms."""
    total = ground.landings(year)
    days = fishing_days(random, year, max(30, round(total / 200)))
    shares = [noise(random, 0.35) for _ in days]
    return [(day, total * share / sum(shares)) for day, share in zip(days, shares, strict=True)]


def write_csv(name: str, header: str, rows: Iterable[Sequence[Cell]]) -> None:
    with (HERE / name).open("w", encoding="utf-8", newline="") as file:
        file.write(header + "\n")
        csv.writer(file, lineterminator="\n").writerows(rows)


def write_workbook(name: str, sheets: dict[str, list[Row]], header_row: int) -> None:
    workbook = Workbook()
    workbook.remove(workbook.worksheets[0])
    for title, rows in sheets.items():
        sheet = workbook.create_sheet(title)
        for row in rows:
            sheet.append(row)
        for column in range(1, sheet.max_column + 1):
            sheet.column_dimensions[get_column_letter(column)].width = 16
            sheet.cell(header_row, column).font = Font(bold=True)
    saved = io.BytesIO()
    workbook.save(saved)
    # openpyxl stamps the clock on the workbook and on each of its parts.
    with zipfile.ZipFile(saved) as parts, zipfile.ZipFile(HERE / name, "w") as steady:
        for part in parts.namelist():
            content = parts.read(part)
            if part == "docProps/core.xml":
                content = re.sub(rb"\d{4}-[-\d]+T[:\d]+", b"2025-01-01T00:00:00", content)
            steady.writestr(zipfile.ZipInfo(part), content, zipfile.ZIP_DEFLATED)


def historic_landings() -> None:
    rows: list[Row] = [
        ["Fisheries Division of Coralia"],
        ["Queen conch landings in thousands of pounds, 85% clean"],
        [],
        ["Year", *(ground.name for ground in GROUNDS), "Total"],
    ]
    for year in range(YEARS[0], FIRST_RECEIPT_YEAR):
        kg = [in_grade(ground.landings(year), "85%") for ground in GROUNDS]
        weights = [round(weight / KG_PER_LB / 1000, 1) for weight in kg]
        rows.append([year, *weights, round(sum(weights), 1)])
    rows += [[], ["Source: invented for the lambi demo."]]
    write_workbook("historic_landings.xlsx", {"Landings": rows}, header_row=4)


def receipts_of(random: Random, year: int) -> list[Row]:
    sales: list[tuple[date, str, str, str | None, float]] = []
    for ground in (FRIGATE, LEEWARD):
        spellings = [ground.name, ground.name.upper(), ground.name.lower() + " "]
        for day, kg in lots(random, ground, year):
            [spelling] = random.choices(spellings, [12, 2, 1])
            [species] = random.choices(["Queen conch", "Conch"], [4, 1])
            [grade] = random.choices(list(TO_LIVE), [1, 2, 6, 1])
            written = grade if grade == "dirty" else f"{grade} clean"
            pounds = in_grade(kg, grade) / KG_PER_LB
            sales.append((day, spelling, species, written, pounds))
    for day in fishing_days(random, year, 5):
        sales.append((day, LEEWARD.name, "Spiny lobster", None, 90 * noise(random, 0.4)))
    sales.sort(key=lambda sale: sale[0])
    return [
        [1001 + i, day, random.choice(list(VESSELS)), place, species, grade, round(lb)]
        for i, (day, place, species, grade, lb) in enumerate(sales)
    ]


def plant_receipts() -> None:
    random = stream("receipts")
    header: Row = ["Receipt No.", "Date", "Vessel", "Fishing ground", "Species"]
    header += ["Grade", "Weight (lb)"]
    sheets: dict[str, list[Row]] = {}
    corrections: list[Row] = []
    for year in range(FIRST_RECEIPT_YEAR, YEARS[-1] + 1):
        top: list[Row] = [["Coralia Seafood Plant"], [f"Purchases {year}"], [], header]
        rows = receipts_of(random, year)
        at = next(i for i in range(20, len(rows)) if rows[i][5] == "85% clean")
        number, pounds = len(top) + at + 1, int(str(rows[at][-1]))
        place: Row = ["plant_receipts.xlsx", year, number]
        if year in (2016, 2023):
            rows.insert(at, rows[at].copy())
        elif year == 2018:
            rows.insert(at, [1999, *rows[at][1:]])
            reason = "The plant cancelled this receipt and wrote it again"
            corrections.append([*place, None, None, "exclude", reason])
        elif year == 2019:
            rows[at][-1] = "illegible"
        total = sum(int(str(row[-1])) for row in rows if row[-1] != "illegible")
        if year == 2021:
            rows[at][-1] = 10 * pounds
            reason = "The paper receipt has one zero fewer"
            corrections.append([*place, header[-1], 10 * pounds, pounds, reason])
        elif year == 2022:
            for row in rows[::9]:
                row[-1] = f"{row[-1]} lbs"
        sheets[str(year)] = [*top, *rows, ["Total", *[None] * 5, total]]
    write_workbook("plant_receipts.xlsx", sheets, header_row=4)
    write_csv("corrections.csv", "file,sheet,row,column,old,new,reason", corrections)


def cooperative() -> None:
    """As Excel saves a table on a Spanish-language Windows."""
    random = stream("cooperative")
    grades = {"dirty": "sucio", "50%": "50% limpio", "85%": "85% limpio"}
    lines = ["Fecha;Zona de pesca;Especie;Presentación;Peso (kg)"]
    for year in range(FIRST_RECEIPT_YEAR, YEARS[-1] + 1):
        for day, kg in lots(random, LIMON, year):
            [place] = random.choices([LIMON.name, "CAYO LIMON", "C. Limón"], [8, 2, 1])
            species = random.choice(["Caracol rosado", "caracol"])
            grade = random.choice(list(grades))
            weight = f"{in_grade(kg, grade):.1f}".replace(".", ",")
            lines.append(f"{day:%d/%m/%Y};{place};{species};{grades[grade]};{weight}")
    (HERE / "cooperative.csv").write_bytes("\r\n".join([*lines, ""]).encode("cp1252"))


def trips() -> None:
    """The fleet turns to compressed air, so raw catch rates hide part of each fall."""
    random = stream("trips")
    skill = {vessel: noise(random, 0.12) for vessel in VESSELS}
    rows: list[Row] = []
    for year in YEARS:
        modern = (year - YEARS[0]) / len(YEARS)
        gear_shares = [0.7 - 0.6 * modern, 0.25 + 0.2 * modern, 0.05 + 0.4 * modern]
        for ground in GROUNDS:
            all_trips = ground.landings(year) / ground.kg_per_hour(year) / MEAN_HOURS
            for day in fishing_days(random, year, round(SAMPLED_SHARE * all_trips)):
                vessel, length = random.choice(list(VESSELS.items()))
                [gear] = random.choices(list(GEAR_POWER), gear_shares)
                hours = max(1, round(2 * MEAN_HOURS * noise(random, 0.3)) / 2)
                power = skill[vessel] * GEAR_POWER[gear] * (length / 8) ** LENGTH_EXPONENT
                season = 1 + 0.15 * math.cos((day.month - 5) * math.pi / 6)
                kg = ground.kg_per_hour(year) * hours * power * season * noise(random, 0.3)
                catch = 0 if random.random() < EMPTY_TRIP_SHARE else round(kg, 1)
                noted = None if catch and random.random() < 0.04 else hours
                rows.append([day, ground.name, vessel, length, gear, noted, catch])
    rows.sort(key=lambda row: str(row[0]))
    write_csv("trips.csv", "date,ground,vessel,length,gear,hours,catch_kg", rows)


def position(random: Random, ground: Ground, ring: int) -> tuple[float, float]:
    """A point of an oval bank whose strata are rings, the first in the middle."""
    inside = sum(stratum[1] for stratum in STRATA[:ring])
    area_km2 = (inside + random.random() * STRATA[ring][1]) * ground.area_ha / 100
    degrees, angle = math.sqrt(area_km2 / math.pi) / 111, random.uniform(0, math.tau)
    north, east = degrees * math.sin(angle) / 1.3, degrees * math.cos(angle) * 1.3
    return round(ground.centre[0] + north, 4), round(ground.centre[1] + east, 4)


def surveys() -> None:
    random = stream("surveys")
    header: Row = ["Ground", "Year", "Stratum", "Station", "Latitude", "Longitude"]
    rows = [[*header, "Length (m)", "Width (m)", "Adults", "Juveniles"]]
    rings = [ring for ring, stratum in enumerate(STRATA) for _ in range(stratum[3])]
    hectares = math.prod(TRANSECT_M) / 10_000
    for ground in GROUNDS:
        for year in SURVEY_YEARS:
            for number, ring in enumerate(rings, start=1):
                stratum, _, relative, _ = STRATA[ring]
                mean = ground.density(year) * relative * hectares
                adults = poisson(random, mean * noise(random, 0.45))
                juveniles = poisson(random, mean * (0.9 - 0.35 * ring) * noise(random, 0.8))
                station = f"{ground.code}{year % 100}{number:02}"
                place: Row = [ground.name, year, stratum, station]
                place += position(random, ground, ring)
                rows.append([*place, *TRANSECT_M, adults, juveniles])
    write_workbook("transects.xlsx", {"Transects": rows}, header_row=1)
    areas: list[Row] = [
        [ground.name, stratum, round(share * ground.area_ha)] for ground in GROUNDS for stratum, share, _, _ in STRATA
    ]
    write_csv("strata.csv", "ground,stratum,area_ha", areas)


def shells() -> None:
    random = stream("shells")
    a, b = LENGTH_WEIGHT
    rows: list[Row] = []
    for ground in GROUNDS:
        for _ in range(200):
            if random.random() < 0.6:
                grams, lip = (
                    ground.adult_g * noise(random, 0.16),
                    random.randint(15, 32),
                )
            else:
                grams = random.uniform(25, 140)
                lip = random.randint(1, 12) if grams > 110 else 0
            length = (grams / a) ** (1 / b) * noise(random, 0.02)
            rows.append([ground.name, YEARS[-1], round(length), lip, round(grams)])
    write_csv("shells.csv", "ground,year,length_mm,lip_mm,weight_g", rows)


def meat_weights() -> None:
    """A tally by the lower limit of 10 g classes, from a steady total mortality."""
    random = stream("weights")
    rows: list[Row] = []
    for ground in GROUNDS:
        for year in YEARS[-3:]:
            classes: list[int] = []
            while len(classes) < 4000:
                age = 2.5 + random.expovariate(ground.z)
                grams = W_INF ** -math.expm1(-GROWTH_RATE * age)
                if random.random() < 1 / (1 + math.exp((105 - grams) / 4)):
                    classes.append(10 * int(grams * noise(random, 0.015) / 10))
            for lower in sorted(set(classes)):
                rows.append([ground.name, year, lower, classes.count(lower)])
    write_csv("meat_weights.csv", "ground,year,weight_g,frequency", rows)


def tags() -> None:
    random = stream("tags")
    at_large, disappearance, q = 1500.0, 0.08, 0.0002
    rows: list[Row] = []
    for month in range(1, 10):
        hours, left = random.randint(110, 240), at_large * math.exp(-disappearance)
        recovered = poisson(random, q * hours * (at_large + left) / (2 + q * hours))
        at_large = left - recovered
        rows.append([month, recovered, hours])
    write_csv("tags.csv", "period,recovered,effort", rows)


def trade() -> None:
    """Under country codes that ISO 3166 leaves for private use."""
    random = stream("trade")
    taxon: Row = ["II", "Strombus gigas", "Gastropoda", "Mesogastropoda"]
    taxon += ["Strombidae", "Strombus"]
    rows: list[Row] = []
    for year in range(FIRST_RECEIPT_YEAR, YEARS[-1] + 1):
        kg = in_grade(0.65 * (FRIGATE.landings(year) + LIMON.landings(year)), "85%")
        for importer, share in (("QX", 0.8), ("QY", 0.2)):
            sent, received = round(kg * share), round(kg * share * noise(random, 0.05))
            start: Row = [year, *taxon, importer, "QM", None]
            rows.append([*start, received, sent, "meat", "kg", "T", "W"])
        start = [year, *taxon, "QX", "QM", None]
        shipped = 50 * random.randint(10, 40)
        rows.append([*start, None, shipped, "shells", "Number of specimens", "T", "W"])
    header = (
        "Year,App.,Taxon,Class,Order,Family,Genus,Importer,Exporter,Origin,"
        "Importer reported quantity,Exporter reported quantity,Term,Unit,Purpose,Source"
    )
    write_csv("trade.csv", header, rows)


def yearly_series() -> None:
    random = stream("series")

    def index(ground: Ground, year: int, sigma: float) -> float:
        return round(ground.kg_per_hour(year) * noise(random, sigma), 2)

    write_csv(
        "series.csv",
        "year,catch,index",
        ([y, round(FRIGATE.removals(y)), index(FRIGATE, y, 0.06)] for y in YEARS),
    )
    write_csv(
        "reef_counts.csv",
        "ground,year,index",
        ([LEEWARD.name, y, index(LEEWARD, y, 0.1)] for y in YEARS[10:]),
    )


def print_truth() -> None:
    last = YEARS[-1]
    for ground in GROUNDS:
        print(
            f"{ground.name}: MSY {ground.r * ground.k_kg / 4:.0f} kg,",
            f"B/Bmsy {2 * ground.biomass(last + 1) / ground.k_kg:.2f},",
            f"F/Fmsy {2 * ground.f(last) / ground.r:.2f},",
            f"{ground.density(last):.0f} adults/ha,",
            f"landings {ground.landings(last):.0f} kg",
        )


if __name__ == "__main__":
    historic_landings()
    plant_receipts()
    cooperative()
    trips()
    surveys()
    shells()
    meat_weights()
    tags()
    trade()
    yearly_series()
    print_truth()
