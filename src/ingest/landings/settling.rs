//! The unit and grade of one weight, from all that speaks of them.

use super::Landings;
use super::describing::Describing;
use super::layout::Weight;
use crate::error::{Error, Result};
use crate::ingest::table::{Coded, Column, Table};
use crate::ingest::values::grade;
use crate::ingest::values::unit::Mention;

/// The nearest statement wins: cell, column, header, title, setting.
pub(super) fn settle(
    table: &Table,
    describing: &Describing,
    weight: &Weight,
    (row, suffix): (usize, &str),
    landings: &mut Landings,
) -> Result<(u16, u16)> {
    let (rules, source, facts) = (table.with.rules, table.with.source, table.facts(row));
    let here = |column: &Column| table.place_of(row, column);
    let cell = |part: &'_ Option<(&Column, Coded<Option<String>>)>| {
        part.as_ref().and_then(|(column, texts)| Some((here(column), texts.get(row).clone()?)))
    };
    let contradiction = |role: &str, found: &str| {
        let remedy = format!(
            "If the header is right, pass over the column: --map {role}= (columns = {{ {role} = \"\" }}). If not, correct the header."
        );
        Error::new(format!("the {role} is \"{found}\" here, but the header says \"{}\"", weight.column.name), remedy)
    };
    let two_units = || {
        Error::new(
            format!("the header \"{}\" names two units, or an unclear scale", weight.column.name),
            "Give each row its unit, or correct the header.",
        )
    };
    let in_cell = (!suffix.is_empty())
        .then(|| rules.units.require(suffix).map_err(|error| error.at(here(weight.column))))
        .transpose()?;
    let in_column = cell(&describing.unit).map(|(place, text)| {
        let mention = rules.units.require(&text).map_err(|error| error.at(&place))?;
        let header = weight.unit.as_ref().and_then(|unit| unit.name.as_ref());
        if header.is_some_and(|name| Some(name) != mention.name.as_ref()) {
            Err(contradiction("unit", &text).at(place))
        } else {
            Ok(mention)
        }
    });
    let setting = source.unit.as_ref().map(|unit| rules.units.require(unit)).transpose()?.unwrap_or_default();
    let own = in_cell.clone().or(in_column.transpose()?);
    let header = weight.unit.clone().or(own.as_ref().map(|_| Mention::default())).ok_or_else(two_units)?;
    let changed = facts.unit.name.as_ref().filter(|_| facts.unit.name != table.facts(0).unit.name && own.is_none());
    if let Some(name) = changed.filter(|name| header.name.as_ref().is_some_and(|stated| stated != *name)) {
        let message = format!("a line above this row says {name}, but the header says \"{}\"", weight.column.name);
        let remedy = "Repeat the header there with the right unit, or exclude that line with a correction.";
        return Err(Error::new(message, remedy).at(here(weight.column)));
    }
    let in_file = in_cell.unwrap_or_else(|| own.clone().unwrap_or_default().or(&header).or(&facts.unit));
    let mention = if in_file.name.is_some() { in_file } else { in_file.or(&setting) };
    let no_unit =
        || Error::new("no unit is given for this weight", "Say what it is: --unit lb, kg, g, t or oz (unit = \"lb\").");
    let unit = rules
        .units
        .resolve(&mention)
        .and_then(|unit| unit.ok_or_else(no_unit))
        .map_err(|error| error.at(here(weight.column)))?;
    let sources = [
        (own.is_some(), "the cells"),
        (header.name.is_some(), "the header"),
        (facts.unit.name.is_some(), "a title or the sheet's name"),
    ];
    let said_by = sources.into_iter().find(|(said, _)| *said).map_or("a setting", |(_, by)| by);
    table.decide("unit", Some(weight.column), &*unit.label, said_by);
    if own.is_none() && source.unit.is_some() && mention != setting && mention.name.is_some() && said_by != "a setting"
    {
        table.decide_aloud(
            "unit setting",
            &*unit.label,
            format!("{said_by} says {}, so the unit setting is not used here", unit.label),
        );
    }

    let in_header = weight
        .grade
        .as_ref()
        .map(|text| rules.grades.require(text).map_err(|error| error.at(table.place_of_header())))
        .transpose()?;
    let hint = grade::unsettled(&weight.column.words()).cloned();
    let (grade, said_by) = match (cell(&describing.grade), in_header, &facts.grade, &source.grade) {
        (Some((place, text)), ..) => {
            let grade = rules.grades.require(&text).map_err(|error| error.at(&place))?;
            if in_header.is_some_and(|header| header != grade) {
                return Err(contradiction("grade", &text).at(place));
            }
            (grade, "the cells")
        }
        (_, Some(grade), ..) => (grade, "the header"),
        (.., Some(text), _) => (rules.grades.require(text)?, "a title or the sheet's name"),
        (.., Some(text)) if hint.is_none() || !weight.among_grades => (rules.grades.require(text)?, "a setting"),
        _ => {
            let column = describing.grade.as_ref().map_or(weight.column, |(column, _)| column);
            let error = hint.and_then(|word| rules.grades.require(&word).err());
            return Err(error
                .unwrap_or_else(|| {
                    Error::new(
                        "no grade is given for this weight",
                        "Say what it is: --grade live, dirty, 50%, 85% or 100% (grade = \"85%\").",
                    )
                })
                .at(here(column)));
        }
    };
    let name = &rules.grades.grades[grade].name;
    table.decide("grade", Some(weight.column), name, said_by);
    if said_by.starts_with("a title")
        && source.grade.as_ref().is_some_and(|text| rules.grades.require(text) != Ok(grade))
    {
        table.decide_aloud(
            "grade setting",
            name,
            format!("{said_by} says {name}, so the grade setting is not used here"),
        );
    }
    let position = landings.units.iter().position(|known| *known == unit).unwrap_or_else(|| {
        landings.units.push(unit);
        landings.units.len() - 1
    });
    Ok((position as u16, grade as u16))
}
