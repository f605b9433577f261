//! The units of lengths and areas.

use crate::error::{Error, Result};
use crate::ingest::table::{Column, Numbers, Table};
use crate::names::{among, any_among, words};

/// Each unit's spellings, and its worth in the first.
pub(crate) type Sizes = [(&'static str, f64)];

const M: &str = "m metres meters metros sqm";
const KM: &str = "km kilometres kilometers kilometros";
const FT: &str = "ft feet pies pieds";
const YD: &str = "yd yds yards yardas";
pub(super) const METRES: &Sizes = &[(M, 1.0), (KM, 1000.0), ("cm", 0.01), (FT, 0.3048), (YD, 0.9144), ("mm", 0.001)];
pub(crate) const MILLIMETRES: &Sizes = &[("mm", 1.0), ("cm", 10.0), ("inch inches pulgadas pouces", 25.4)];
pub(super) const SQUARE_METRES: &Sizes = &[
    (M, 1.0),
    ("ha hectares hectareas", 1e4),
    (KM, 1e6),
    ("acres", 4_046.856_422_4),
    (FT, 0.092_903_04),
    (YD, 0.836_127_36),
    ("mi miles millas", 2_589_988.110_336),
    ("nautical nauticas nmi nm mn", 3_429_904.0),
];

/// What the header's unit is worth, if it names one.
pub(crate) fn stated(column: &Column, sizes: &Sizes) -> Option<f64> {
    let mut header = column.words();
    // "Lip (in)", unlike "Lip in mm".
    header.last_mut().into_iter().filter(|last| *last == "in").for_each(|last| *last = "inch".to_owned());
    sizes.iter().rev().find(|(names, _)| any_among(&header, names)).map(|(_, size)| *size)
}

/// The header's unit or else the `usual` one, unless a title or footnote speaks of measuring in another.
pub(crate) fn of(table: &Table, column: &Column, sizes: &Sizes, usual: f64) -> Result<f64> {
    // "Miles" is also Spanish for thousands.
    let header = column.words();
    if sizes.iter().filter(|(names, _)| any_among(&header, names)).count() > 1
        || any_among(&header, "thousand thousands mil milliers 000")
    {
        let message = format!("the header \"{}\" names two units, or a scale", column.name);
        return Err(Error::new(message, "Give the figures in one plain unit, and name only that."));
    } else if let Some(size) = stated(column, sizes) {
        return Ok(size);
    }
    let is_unusual = |word: &String| sizes.iter().any(|(names, size)| *size != usual && among(word, names));
    let names_another = |line: &&String| {
        words(line).windows(2).any(|pair| is_unusual(&pair[1]) && !pair[0].starts_with(|c: char| c.is_ascii_digit()))
    };
    table.titles.iter().chain(&table.notes).find(names_another).map_or(Ok(usual), |line| {
        let message = format!("the header \"{}\" gives no unit, and \"{line}\" may", column.name);
        Err(Error::new(message, "Write the unit in the header, in brackets."))
    })
}

/// As `of`, for a column that may be absent, and that is usually in the first unit.
pub(crate) fn of_measure(table: &Table, measure: &Option<Numbers>, sizes: &Sizes) -> Result<f64> {
    measure.as_ref().map_or(Ok(1.0), |numbers| of(table, numbers.column, sizes, 1.0))
}
