//! A comparative tabulation of the CITES Trade Database.

use super::reader::Reader;
use super::source::Source;
use super::table::roles::{
    EXPORTER, EXPORTER_QUANTITY, IMPORTER, IMPORTER_QUANTITY, ORIGIN, Role, SOURCE, TAXON, TERM, UNIT, YEAR,
};
use super::table::{Column, Schema, Table};
use super::values;
use crate::error::Result;
use crate::names::{among, any_among, key, words};
use crate::records::Shipment;

/// The column of one party's quantities, whatever the language puts between the two words.
fn quantity<'t>(table: &'t Table, role: Role, party: &str) -> Result<&'t Column> {
    let names_it = |column: &&Column| {
        any_among(&column.words(), "quantity cantidad cantidades quantite quantites")
            && any_among(&column.words(), party)
    };
    match table.columns.iter().find(names_it).filter(|_| !table.with.source.columns.contains_key(role.name)) {
        Some(column) => Ok(column),
        None => table.require(role),
    }
}

/// The Spanish export heads both Origin and Source "Origen"; Source is the later one.
fn origin_and_source<'t>(table: &'t Table) -> Result<(&'t Column, &'t Column)> {
    let both: Vec<&Column> = table.columns.iter().filter(|column| column.rank(ORIGIN).is_some()).collect();
    match both.as_slice() {
        [origin, source] if !table.has(SOURCE) => Ok((origin, source)),
        _ => Ok((table.require(ORIGIN)?, table.require(SOURCE)?)),
    }
}

/// Warns of a taxon that may be queen conch, since leaving it out could hide exports above a quota.
fn is_conch(table: &Table, taxon: &str) -> bool {
    let species = &table.with.rules.species;
    let is_named = species.is_conch(taxon);
    if !is_named
        && (taxon.is_empty()
            || species.resembles_conch(taxon)
            || any_among(&words(taxon), "strombus aliger lobatus strombidae"))
    {
        let warning =
            format!("rows with the taxon \"{taxon}\" are not counted; if they are queen conch, write Strombus gigas");
        table.decide_aloud("taxon", "not counted", warning);
    }
    is_named
}

fn source_code(table: &Table, text: &str) -> String {
    if among(&key(text), "wild silvestre sauvage") {
        return "W".to_owned();
    } else if text.len() > 1 {
        let warning = format!("rows with the source \"{text}\" are not counted; if they are from the wild, write W");
        table.decide_aloud("source", "not counted", warning);
    }
    text.to_uppercase()
}

/// The rows about queen conch.
pub(crate) fn read(reader: &mut Reader, source: &Source) -> Result<Vec<Shipment>> {
    let roles = [YEAR, TAXON, IMPORTER, EXPORTER, ORIGIN, IMPORTER_QUANTITY, EXPORTER_QUANTITY, TERM, UNIT, SOURCE];
    let schema = Schema::new(
        "trade",
        &roles,
        "Year, Taxon, Exporter, Origin, the two reported quantities, Term, Unit and Source",
    );
    let mut shipments = Vec::new();
    reader.each_table(
        source,
        &schema,
        |table| table.has(EXPORTER),
        |ledger, table| {
            let (rules, times) = (table.with.rules, table.times(true)?.require_years()?);
            let quantities = table.numbers(&[
                quantity(table, EXPORTER_QUANTITY, "exporter exportador exportateur")?,
                quantity(table, IMPORTER_QUANTITY, "importer importador importateur")?,
            ])?;
            let (origin, origin_kind) = origin_and_source(table)?;
            let [taxon, exporter, term, unit] =
                [table.require(TAXON)?, table.require(EXPORTER)?, table.require(TERM)?, table.require(UNIT)?];
            // NA is Namibia, unless it stands where a direct export would have a blank, as R writes it.
            let has_blanks = table.cells(origin).values.iter().any(|cell| cell.is_blank());
            let read = table.collect(&mut ledger.audit, |row| {
                let text = |column: &Column| {
                    let text = table.value(row, column).to_string();
                    let may_be_country = column.index == exporter.index || (column.index == origin.index && has_blanks);
                    let is_none =
                        values::is_dash(&text) || (values::is_missing(&text) && !(text == "NA" && may_be_country));
                    if is_none { String::new() } else { text }
                };
                let kg = rules
                    .units
                    .parse(&text(unit))
                    .and_then(|mention| rules.units.resolve(&mention).ok()?)
                    .map(|unit| unit.kg);
                let shipment = Shipment {
                    year: times.year(row)?,
                    exporter: text(exporter).to_uppercase(),
                    is_direct: text(origin).is_empty(),
                    source: source_code(table, &text(origin_kind)),
                    is_meat: ["meat", "carne", "viande", "mea"].contains(&key(&text(term)).as_str()),
                    term: words(&text(term)).join(" "),
                    unit: text(unit),
                    kg_per_unit: kg,
                    by_exporter: quantities[0].amount(row)?,
                    by_importer: quantities[1].amount(row)?,
                };
                Ok(is_conch(table, &text(taxon)).then_some(shipment))
            });
            shipments.extend(read.into_iter().flatten());
            Ok(())
        },
    )?;
    Ok(shipments)
}
