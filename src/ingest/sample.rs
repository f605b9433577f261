//! Measured animals: meat weights in any unit and grade, shell lengths and lips.

use super::audit::Kind;
use super::reader::Reader;
use super::source::Source;
use super::survey::sizes::{self, MILLIMETRES};
use super::table::roles::{DATE, FREQUENCY, GRADE, GROUND, LIP, MEAT_WEIGHT, SHELL_LENGTH, YEAR};
use super::table::{Column, Numbers, Schema, Table};
use super::unused;
use super::values::grade;
use crate::error::{Error, Result};
use crate::names::key;
use crate::records::{Sample, Specimen};

/// Grams of clean meat in one of the column's units, for each row.
fn to_clean_grams(table: &Table, column: &Column) -> Result<Vec<f64>> {
    let (rules, source, header) = (table.with.rules, table.with.source, column.words());
    let setting = source.unit.as_ref().map(|unit| rules.units.require(unit)).transpose()?.unwrap_or_default();
    let unit = rules
        .units
        .resolve(&rules.units.mentioned(&header).unwrap_or_default().or(&table.facts(0).unit).or(&setting))?;
    let no_unit = || {
        Error::new(format!("the header \"{}\" gives no unit", column.name), "Say what it is: --unit g (unit = \"g\").")
    };
    let grams = unit.map(|unit| 1000.0 * unit.kg).or(table.is_mapped(column).then_some(1.0)).ok_or_else(no_unit)?;
    let cells = table.column(GRADE)?.map(|column| (column, table.texts(column)));
    let stated = rules
        .grades
        .mentioned(&header)
        .or(table.facts(0).grade.clone())
        .or(source.grade.clone())
        .or(grade::unsettled(&header).cloned());
    let factor = |text: &str| Ok(grams * rules.grades.grades[rules.grades.require(text)?].to_clean);
    let general: Option<f64> = stated.as_deref().map(factor).transpose()?;
    if general.is_none() && cells.is_none() && key(&column.name) != "weightg" {
        table.decide_aloud("grade", "100%", "no grade is given, so the weights are taken as 100% clean meat; say so, or name another, with --grade (grade)");
    }
    let Some((grade_column, texts)) = cells else { return Ok(vec![general.unwrap_or(grams); table.len()]) };
    let no_grade =
        || Error::new("no grade is given for this weight", "Say what it is: --grade 100% (grade = \"100%\").");
    let factors = texts.map(|text, (row, _)| {
        text.as_deref()
            .map_or(general.ok_or_else(no_grade), factor)
            .map_err(|error: Error| error.at(table.place_of(row, grade_column)))
    });
    (0..table.len()).map(|row| factors.get(row).clone()).collect()
}

pub(crate) fn read(reader: &mut Reader, source: &Source) -> Result<Sample> {
    let schema = Schema::new(
        "samples",
        &[GROUND, YEAR, DATE, MEAT_WEIGHT, GRADE, FREQUENCY, SHELL_LENGTH, LIP],
        "weight_g, length_mm or lip_mm",
    );
    let (mut sample, mut grounds_of) = (Sample { to_clean: 1.0, ..Sample::default() }, Vec::new());
    reader.each_table(
        source,
        &schema,
        |table| [MEAT_WEIGHT, SHELL_LENGTH, LIP].into_iter().any(|role| table.has(role)),
        |ledger, table| {
            let [weight, frequency, length, lip] = table.measures([
                table.column(MEAT_WEIGHT)?,
                unused::unless_serial(table, table.column(FREQUENCY)?),
                table.column(SHELL_LENGTH)?,
                table.column(LIP)?,
            ])?;
            let factors =
                weight.as_ref().map(|weight| to_clean_grams(table, weight.column)).transpose()?.unwrap_or_default();
            let (times, grounds) = (table.times(true)?, table.grounds(GROUND, &mut ledger.grounds)?);
            let length_to_mm = sizes::of_measure(table, &length, MILLIMETRES)?;
            let lip_to_mm = sizes::of_measure(table, &lip, MILLIMETRES)?;
            let millimetres = |numbers: &Option<Numbers>, to_mm: f64, row| {
                numbers.as_ref().map_or(Ok(None), |numbers| Ok(numbers.amount(row)?.map(|value| value * to_mm)))
            };
            let (has_years, first) = (times.has_years(), [&weight, &length, &lip].into_iter().flatten().next());
            unused::warn_of_figures(table);
            let of_conch = unused::rows_of_conch(table, "rows of other species are left out", &mut ledger.audit);
            let read = table.collect_some_on_grounds(of_conch, ledger, &grounds, |row| {
                let specimen = Specimen {
                    ground: None,
                    year: has_years.then(|| times.year(row)).transpose()?,
                    weight_g: weight
                        .as_ref()
                        .map_or(Ok(None), |weight| weight.amount(row))?
                        .map(|weight| weight * factors[row]),
                    length_mm: millimetres(&length, length_to_mm, row)?,
                    lip_mm: millimetres(&lip, lip_to_mm, row)?,
                    frequency: frequency.as_ref().map_or(Ok(1.0), |frequency| frequency.required(row))?,
                };
                let is_empty = specimen
                    .weight_g
                    .filter(|&weight| weight > 0.0 || frequency.is_some())
                    .or(specimen.length_mm)
                    .or(specimen.lip_mm)
                    .is_none();
                match first.filter(|_| is_empty) {
                    Some(numbers) => Err(numbers.fault(row, Kind::MissingValue, "write a number above 0")),
                    None => Ok((specimen, grounds[row])),
                }
            });
            (sample.tallied, sample.to_clean) =
                (sample.tallied || frequency.is_some(), factors.first().copied().unwrap_or(sample.to_clean));
            for (specimen, ground) in read {
                sample.specimens.push(specimen);
                grounds_of.push(ground);
            }
            Ok(())
        },
    )?;
    for (specimen, ground) in sample.specimens.iter_mut().zip(grounds_of) {
        specimen.ground = ground.map(|id| reader.ledger.grounds.name(id).to_owned());
    }
    Ok(sample)
}
