//! The fate of every row, every problem met, and every decision made while reading.

use std::collections::BTreeMap;
use std::fmt;

use schemars::JsonSchema;
use serde::Serialize;

use super::grid::column_letter;
use crate::error::Error;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Origin {
    pub(crate) sheet: u32,
    /// As a spreadsheet shows it; 0 stands for the whole sheet.
    pub(crate) row: u32,
    /// In a wide table each weight has a fate of its own.
    pub(crate) column: Option<u16>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Fate {
    Kept,
    SetAside,
    Duplicate,
    /// Its weight is in the detail of another table.
    Summary,
    OtherSpecies,
    NotMeat,
    /// By a setting or a correction.
    LeftOut,
    Total,
    NotData,
    SkippedSheet,
}

impl Fate {
    /// The fate and its reason, as the audit file gives them.
    pub(crate) fn names(self) -> (&'static str, &'static str) {
        match self {
            Self::Kept => ("kept", ""),
            Self::SetAside => ("set aside", ""),
            Self::Duplicate => ("duplicate", "counted elsewhere"),
            Self::Summary => ("duplicate", "a summary of rows that are counted elsewhere"),
            Self::OtherSpecies => ("other species", ""),
            Self::NotMeat => ("other species", "not meat"),
            Self::LeftOut => ("left out", "by a setting or a correction"),
            Self::Total => ("not data", "a total"),
            Self::NotData => ("not data", "a title, header or note"),
            Self::SkippedSheet => ("not data", "in a sheet or table that was skipped"),
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Kind {
    MissingValue,
    UnreadableNumber,
    Negative,
    BadDate,
    ExtraCells,
    Reading,
    Skipped,
    Correction,
    TotalDiffers,
    PossibleDuplicate,
    TicketDiffers,
    SimilarNames,
    NoGround,
    YearDiffers,
    Outlier,
    UnitJump,
    MissingYears,
    PartYear,
    ClosedSeason,
    Overlap,
}

impl Kind {
    pub(crate) fn name(self) -> String {
        serde_json::json!(self).as_str().unwrap_or_default().to_owned()
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Severity {
    /// The row was set aside.
    Error,
    Warning,
}

impl Severity {
    pub(crate) fn name(self) -> &'static str {
        if self == Self::Error { "error" } else { "warning" }
    }
}

/// Why one row cannot be used.
#[derive(Debug, Clone)]
pub(crate) struct Fault {
    pub(crate) column: Option<(u16, String)>,
    pub(crate) kind: Kind,
    pub(crate) message: String,
}

#[derive(Debug, Clone, Serialize, JsonSchema)]
pub(crate) struct Problem {
    pub(crate) file: Option<String>,
    pub(crate) sheet: Option<String>,
    pub(crate) row: Option<u32>,
    /// The column's header.
    pub(crate) column: Option<String>,
    /// As a spreadsheet names it: D12.
    pub(crate) cell: Option<String>,
    pub(crate) severity: Severity,
    pub(crate) kind: Kind,
    pub(crate) message: String,
    #[serde(skip)]
    pub(crate) origin: Option<Origin>,
    /// The ground and years, for a problem that has no cell.
    #[serde(skip)]
    pub(crate) about: Option<String>,
}

impl Problem {
    pub(crate) fn place(&self) -> String {
        let sheet = self.sheet.as_ref().map(|sheet| format!("sheet \"{sheet}\""));
        let column = self.column.as_ref().filter(|name| !name.is_empty()).map(|name| format!("column \"{name}\""));
        [self.file.clone(), sheet, self.row.map(|row| format!("row {row}")), column]
            .into_iter()
            .flatten()
            .collect::<Vec<_>>()
            .join(", ")
    }

    pub(crate) fn as_error(&self, remedy: &str) -> Error {
        Error::new(&self.message, remedy).at(self.place())
    }
}

impl fmt::Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.file.is_some() {
            write!(f, "{}: ", self.place())?;
        }
        write!(f, "{}{}", if self.severity == Severity::Error { "set aside: " } else { "" }, self.message)
    }
}

/// One choice made about a table.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub(crate) struct Decision {
    pub(crate) topic: String,
    pub(crate) column: Option<String>,
    pub(crate) header: Option<String>,
    pub(crate) choice: String,
    pub(crate) evidence: String,
    #[serde(skip)]
    pub(crate) warns: Option<Kind>,
}

/// How one table was read.
#[derive(Debug, Clone, Serialize)]
pub(crate) struct TableRecord {
    pub(crate) header_rows: [u32; 2],
    pub(crate) data_rows: [u32; 2],
    pub(crate) rows: usize,
    pub(crate) decisions: Vec<Decision>,
    /// Headers of the columns that play no role.
    pub(crate) unused: Vec<String>,
}

#[derive(Debug, Clone, Serialize)]
pub(crate) struct SheetRecord {
    pub(crate) file: String,
    pub(crate) sheet: Option<String>,
    /// What the sheet was read for: "landings".
    pub(crate) holds: &'static str,
    pub(crate) tables: Vec<TableRecord>,
    /// What must be answered before the sheet can be read.
    pub(crate) questions: Vec<Error>,
}

impl SheetRecord {
    pub(crate) fn place(&self) -> String {
        self.sheet.as_ref().map_or(self.file.clone(), |sheet| format!("{}, sheet \"{sheet}\"", self.file))
    }
}

/// Rows that hold anything, by fate. In a wide table each weight counts as a row.
#[derive(Debug, Clone, Default, Serialize, JsonSchema)]
pub(crate) struct Counts {
    pub(crate) read: usize,
    pub(crate) kept: usize,
    pub(crate) set_aside: usize,
    pub(crate) duplicates: usize,
    pub(crate) other_species: usize,
    pub(crate) left_out: usize,
    pub(crate) not_data: usize,
}

#[derive(Debug, Default)]
pub(crate) struct Audit {
    pub(crate) sheets: Vec<SheetRecord>,
    pub(crate) fates: Vec<(Origin, Fate)>,
    pub(crate) problems: Vec<Problem>,
    /// More to say about a fate: the species, or the row that a duplicate repeats.
    pub(crate) remarks: BTreeMap<Origin, String>,
}

impl Audit {
    pub(crate) fn record(&mut self, origin: Origin, fate: Fate) {
        self.fates.push((origin, fate));
    }

    pub(crate) fn set_aside(&mut self, origin: Origin, fault: Fault) {
        self.record(origin, Fate::SetAside);
        self.report(Some(origin), Severity::Error, fault);
    }

    pub(crate) fn warn(&mut self, origin: Option<Origin>, kind: Kind, message: String) {
        self.report(origin, Severity::Warning, Fault { column: None, kind, message });
    }

    pub(crate) fn warn_about(&mut self, about: String, kind: Kind, message: String) {
        self.warn(None, kind, message);
        self.problems.last_mut().into_iter().for_each(|problem| problem.about = Some(about.clone()));
    }

    pub(crate) fn report(&mut self, origin: Option<Origin>, severity: Severity, fault: Fault) {
        let sheet = origin.map(|origin| &self.sheets[origin.sheet as usize]);
        let row = origin.map(|origin| origin.row).filter(|&row| row > 0);
        let (index, column) = fault.column.unzip();
        let cell = index
            .or(origin.and_then(|origin| origin.column))
            .zip(row)
            .map(|(index, row)| format!("{}{row}", column_letter(index.into())));
        let (file, sheet) = (sheet.map(|sheet| sheet.file.clone()), sheet.and_then(|sheet| sheet.sheet.clone()));
        self.problems.push(Problem {
            file,
            sheet,
            row,
            column,
            cell,
            severity,
            kind: fault.kind,
            message: fault.message,
            origin,
            about: None,
        });
    }

    /// "row 7", with the file and sheet when they are not those of `seen_from`.
    pub(crate) fn describe(&self, origin: Origin, seen_from: Option<Origin>) -> String {
        match seen_from {
            Some(from) if from.sheet == origin.sheet => format!("row {}", origin.row),
            _ => format!("{}, row {}", self.sheets[origin.sheet as usize].place(), origin.row),
        }
    }

    /// By what the sheets were read for.
    pub(crate) fn counts_by_table(&self) -> BTreeMap<&'static str, Counts> {
        let kinds: std::collections::BTreeSet<_> = self.sheets.iter().map(|sheet| sheet.holds).collect();
        kinds.into_iter().map(|holds| (holds, self.counts(Some(holds)))).collect()
    }

    /// Over the sheets that were read for `holds`, or over all.
    pub(crate) fn counts(&self, holds: Option<&str>) -> Counts {
        let wanted: Vec<bool> =
            self.sheets.iter().map(|sheet| holds.is_none_or(|holds| holds == sheet.holds)).collect();
        let mut counts = Counts::default();
        for (_, fate) in self.fates.iter().filter(|(origin, _)| wanted[origin.sheet as usize]) {
            counts.read += 1;
            *match fate {
                Fate::Kept => &mut counts.kept,
                Fate::SetAside => &mut counts.set_aside,
                Fate::Duplicate | Fate::Summary => &mut counts.duplicates,
                Fate::OtherSpecies | Fate::NotMeat => &mut counts.other_species,
                Fate::LeftOut => &mut counts.left_out,
                Fate::Total | Fate::NotData | Fate::SkippedSheet => &mut counts.not_data,
            } += 1;
        }
        counts
    }
}
