//! Whether a row with a label such as "Total" or "National" sums up other rows, or is a record like them.
//!
//! Boats, plants and strata bear such names too, so outside the columns of time and place the label alone never decides.

use std::cell::OnceCell;
use std::ops::Range;

use rustc_hash::FxHashMap;

use super::labels::Label;
use super::roles::{self, Role};
use super::{Column, Table};
use crate::ingest::grid::{Cell, Sheet, Value};
use crate::ingest::values::number;
use crate::limits::YEARS;
use crate::names::words;
use crate::stats::summary::mean;

/// What a column says of its row.
#[derive(Clone, Copy, PartialEq)]
enum Part {
    Time,
    Ground,
    /// A site, grade, species, stratum or station.
    Key,
    /// A vessel, fisher, plant or ticket.
    Name,
    /// The first column, when it plays none of those parts.
    First,
    Spare,
}

#[derive(Clone, Copy, PartialEq)]
enum Verdict {
    Record,
    PerhapsRecord,
    PerhapsSummary,
    Summary,
}

/// The rows without a label, by their time: the sum of each column.
type SumsByTime = FxHashMap<Vec<Cell>, FxHashMap<usize, f64>>;

/// How many rows hold a cell in a column.
type Uses = FxHashMap<(usize, Cell), usize>;

pub(super) struct Judge<'a> {
    sheet: &'a Sheet,
    labels: &'a [Label],
    body: Range<usize>,
    parts: Vec<(usize, Part)>,
    /// Columns that tell rows apart, and that most rows fill in.
    identifying: Vec<usize>,
    stations: Vec<usize>,
    sums: OnceCell<SumsByTime>,
    /// How many rows have figures, and how many of those have each label.
    uses: OnceCell<(usize, Uses)>,
}

impl<'a> Judge<'a> {
    pub(super) fn new(sheet: &'a Sheet, columns: &[Column], body: Range<usize>, labels: &'a [Label]) -> Self {
        use roles::{
            DATE, DAY, FISHER, GRADE, GROUND, MONTH, PLANT, SITE, SPECIES, STATION, STRATUM, TICKET, VESSEL, YEAR,
        };
        let plays = |column: &Column, wanted: &[Role]| wanted.iter().any(|role| column.rank(*role).is_some());
        let by_role: [(&[Role], Part); 4] = [
            (&[DATE, YEAR, MONTH, DAY], Part::Time),
            (&[GROUND], Part::Ground),
            (&[SITE, GRADE, SPECIES, STRATUM, STATION], Part::Key),
            (&[VESSEL, FISHER, PLANT, TICKET], Part::Name),
        ];
        let part = |column: &Column| {
            let without_role = if column.index == columns[0].index { Part::First } else { Part::Spare };
            by_role.iter().find(|(wanted, _)| plays(column, wanted)).map_or(without_role, |(_, part)| *part)
        };
        let parts: Vec<(usize, Part)> = columns.iter().map(|column| (column.index, part(column))).collect();
        let is_filled = |column: usize| {
            3 * body.clone().take(300).filter(|&row| !sheet.cell(row, column).is_blank()).count() >= body.len().min(300)
        };
        let identifying = parts.iter().filter(|(column, part)| *part != Part::Spare && is_filled(*column));
        let identifying = identifying.map(|(column, _)| *column).collect();

        let stations = columns.iter().filter(|column| plays(column, &[STATION])).map(|column| column.index).collect();
        Self { stations, sheet, labels, body, parts, identifying, sums: OnceCell::new(), uses: OnceCell::new() }
    }

    /// For a row with figures, below those that `table` holds so far. A doubtful answer is given aloud.
    pub(super) fn is_summary(&self, table: &Table, row: usize) -> bool {
        const MOST_WARNINGS: usize = 200;
        let warn = |choice: &str, warning: String| {
            if table.decisions.borrow().len() < MOST_WARNINGS {
                table.decide_aloud("rows", choice, warning);
            }
        };
        let mut doubted = None;
        for &(column, part) in &self.parts {
            let cell = self.sheet.cell(row, column);
            let Some(text) = self.sheet.value(cell).text().filter(|_| !cell.is_covered()) else { continue };
            match self.verdict(table, row, (column, part), text) {
                Verdict::Record => {}
                Verdict::PerhapsRecord => doubted = Some(text),
                Verdict::PerhapsSummary => {
                    let warning = format!(
                        "rows labelled \"{text}\" are not counted; if they are records, change the label with a correction"
                    );
                    warn("not counted", warning);
                    return true;
                }
                Verdict::Summary => return true,
            }
        }
        if let Some(text) = doubted {
            let warning =
                format!("rows labelled \"{text}\" are counted; if they are totals, exclude them with a correction");
            warn("counted", warning);
        }
        false
    }

    fn verdict(&self, table: &Table, row: usize, (column, part): (usize, Part), text: &str) -> Verdict {
        use Part::{First, Ground, Key, Name, Spare, Time};
        use Verdict::{PerhapsRecord, PerhapsSummary, Record, Summary};
        let label = self.label(row, column);
        if matches!(label, Label::Other | Label::Caption | Label::Filler)
            || table.with.rules.grounds.find(text).is_some()
        {
            return Record;
        }
        let (rows, uses) = self.uses.get_or_init(|| self.count_labels());
        let uses = uses.get(&(column, self.sheet.cell(row, column))).copied().unwrap_or(0);
        // A label on every row, such as "All grounds", describes the data.
        if *rows > 1 && uses * 10 >= rows * 9 {
            return Record;
        }
        let is_blank = |column: &usize| self.sheet.cell(row, *column).is_blank();
        let has_gap = self.identifying.iter().any(is_blank);
        let is_dated = self.of(Time).count() > 0 && !self.of(Time).any(|column| is_blank(&column));
        let is_last = || (row + 1..self.body.end).next().is_none_or(|next| !self.is_record(next));
        let is_alone_in_its_time = || is_dated && !self.sums().contains_key(&self.time(row));
        let is_of_landings = table.with.schema.roles.contains(&roles::WEIGHT);
        let adds_up = || self.adds_up(table, row);
        match (label, part) {
            (Label::OtherMeasure, _) if !is_of_landings => Record,
            (Label::OtherMeasure, Time | Ground | Key) => PerhapsSummary,
            (Label::OtherMeasure, First) if !is_dated => PerhapsSummary,
            (Label::OtherMeasure, Name) if !is_dated && (has_gap || is_last()) => PerhapsSummary,
            (Label::OtherMeasure, _) => Record,
            (_, Time) => Summary,
            (Label::Collective, Spare) => Record,
            (Label::Collective, _) if adds_up() || (has_gap && !is_dated) => PerhapsSummary,
            (Label::Collective, _) => Record,
            (_, Spare) if has_gap && !is_dated && label != Label::PerhapsTotal => Summary,
            (Label::Total, Spare) if adds_up() => Summary,
            (Label::Total, Spare) if !is_alone_in_its_time() => PerhapsRecord,
            (Label::PerhapsTotal | Label::Everywhere, Spare) if is_of_landings && adds_up() => PerhapsSummary,
            (Label::Statistic, _) if (is_of_landings || part != Spare) && self.is_the_mean(table, row) => {
                PerhapsSummary
            }
            (_, Spare) => Record,
            (Label::Total, Ground | First) if self.is_of_one_year(row) && !has_gap && is_alone_in_its_time() => {
                PerhapsRecord
            }
            (Label::Total, _) => Summary,
            (Label::Everywhere, _) if is_alone_in_its_time() => Record,
            (Label::Everywhere, _) if has_gap && !is_dated || adds_up() => Summary,
            (Label::Everywhere, Ground)
                if !has_gap && self.of(Name).any(|name| self.label(row, name) == Label::Other) =>
            {
                PerhapsRecord
            }
            (Label::Everywhere, Ground | First) if part == Ground || !is_dated => PerhapsSummary,
            (Label::Everywhere, _) if has_gap => PerhapsSummary,
            (Label::Everywhere, _) => PerhapsRecord,
            (_, Ground) if has_gap || adds_up() => Summary,
            (_, Ground) => PerhapsSummary,
            _ if has_gap && (part == Key || !is_dated) => Summary,
            (Label::Statistic, Key) if self.stations.contains(&column) => PerhapsSummary,
            (Label::Statistic, _) if (is_dated && part != Key) || (uses > 2 && uses * 5 > *rows) => Record,
            (Label::Statistic, _) if is_last() || part == First => PerhapsSummary,
            (Label::Statistic, _)
                if part == Key && is_dated && self.ends_its_time(row) && uses == self.sums().len() =>
            {
                PerhapsSummary
            }
            (Label::Statistic, _) => PerhapsRecord,
            _ if self.names_the_row_above(table, column, text) || adds_up() => Summary,
            _ if !is_dated && self.is_large_enough(table, row) && (is_last() || part != Key) => PerhapsSummary,
            _ => PerhapsRecord,
        }
    }

    fn of(&self, wanted: Part) -> impl Iterator<Item = usize> {
        self.parts.iter().filter(move |(_, part)| *part == wanted).map(|(column, _)| *column)
    }

    fn label(&self, row: usize, column: usize) -> Label {
        self.labels[self.sheet.cell(row, column).id()]
    }

    fn time(&self, row: usize) -> Vec<Cell> {
        self.of(Part::Time).map(|column| self.sheet.cell(row, column).uncovered()).collect()
    }

    fn is_of_one_year(&self, row: usize) -> bool {
        let is_year = |cell: Cell| self.sheet.value(cell).to_string().parse().is_ok_and(|year| YEARS.contains(&year));
        matches!(self.time(row).as_slice(), &[only] if is_year(only))
    }

    fn ends_its_time(&self, row: usize) -> bool {
        row + 1 == self.body.end || self.time(row + 1) != self.time(row)
    }

    fn has_figures(&self, row: usize) -> bool {
        self.parts.iter().any(|&(column, _)| self.sheet.is_figure(self.sheet.cell(row, column)))
    }

    /// It has figures, and no label that casts doubt on it.
    fn is_record(&self, row: usize) -> bool {
        let is_plain = |&(column, part): &(usize, Part)| {
            let label = self.label(row, column);
            matches!(label, Label::Other | Label::Filler)
                || (part == Part::Spare && !matches!(label, Label::Total | Label::PerhapsTotal | Label::Everywhere))
        };
        self.has_figures(row) && self.parts.iter().all(is_plain)
    }

    fn figure(&self, row: usize, column: usize) -> Option<f64> {
        match self.sheet.value(self.sheet.cell(row, column)) {
            Value::Number(value) => Some(*value),
            value => number::scan(value.text()?)?.value(None),
        }
    }

    fn figures(&self, row: usize) -> impl Iterator<Item = (usize, f64)> {
        self.of(Part::Spare).filter_map(move |column| Some((column, self.figure(row, column)?)))
    }

    fn count_labels(&self) -> (usize, Uses) {
        let (mut rows, mut uses) = (0, FxHashMap::default());
        for row in self.body.clone().filter(|&row| self.has_figures(row)) {
            rows += 1;
            for &(column, _) in self.parts.iter().filter(|(column, _)| self.label(row, *column) != Label::Other) {
                *uses.entry((column, self.sheet.cell(row, column))).or_default() += 1;
            }
        }
        (rows, uses)
    }

    fn sums(&self) -> &SumsByTime {
        self.sums.get_or_init(|| {
            let mut sums = SumsByTime::default();
            for row in self.body.clone().filter(|&row| self.is_record(row)) {
                let of_time = sums.entry(self.time(row)).or_default();
                self.figures(row).for_each(|(column, value)| *of_time.entry(column).or_default() += value);
            }
            sums
        })
    }

    /// Most of its figures are the sums of the other rows of its time, or of a run of rows just above it.
    fn adds_up(&self, table: &Table, row: usize) -> bool {
        let is_a_sum = |&(column, value): &(usize, f64)| {
            let of_time = self.sums().get(&self.time(row)).and_then(|sums| sums.get(&column));
            let of_run: f64 = self.run_above(table, column).iter().sum();
            of_time.into_iter().chain([&of_run]).any(|sum| value > 0.0 && (value - sum).abs() <= (0.005 * sum).min(2.0))
        };
        let figures = self.figures(row).filter(|(_, value)| *value > 0.0).count();
        figures > 0 && 2 * self.figures(row).filter(is_a_sum).count() >= figures
    }

    /// A column's figures since the last summary, if they are few. Longer runs are summed by their time.
    fn run_above(&self, table: &Table, column: usize) -> Vec<f64> {
        const LONGEST: usize = 100;
        let since = table.totals.last().copied().unwrap_or(0);
        let run = &table.rows[table.rows.partition_point(|&above| above < since)..];
        let run = if run.len() <= LONGEST { run } else { &[] };
        run.iter().filter_map(|&above| self.figure(above as usize, column)).collect()
    }

    fn is_the_mean(&self, table: &Table, row: usize) -> bool {
        let runs: Vec<(Vec<f64>, f64)> =
            self.figures(row).map(|(column, value)| (self.run_above(table, column), value)).collect();
        runs.iter().all(|(run, value)| (value - mean(run)).abs() <= (0.005 * value).min(0.5))
            && runs.iter().any(|(run, _)| run.iter().any(|above| *above != run[0]))
    }

    /// A sum is no smaller than the row above it.
    fn is_large_enough(&self, table: &Table, row: usize) -> bool {
        let Some(&above) = table.rows.last() else { return true };
        let is_smaller =
            |(column, value): &(usize, f64)| self.figure(above as usize, *column).is_some_and(|its| its > *value);
        2 * self.figures(row).filter(is_smaller).count() < self.figures(row).count()
    }

    /// "Sea Queen Total" under "Sea Queen", as Excel writes its subtotals.
    fn names_the_row_above(&self, table: &Table, column: usize, text: &str) -> bool {
        let named: Vec<String> = words(text).into_iter().filter(|word| !roles::is_total_word(word)).collect();
        let above = table.rows.last().map(|&above| self.sheet.value(self.sheet.cell(above as usize, column)));
        above.is_some_and(|above| words(&above.to_string()) == named)
    }
}
