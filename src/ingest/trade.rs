//! A comparative tabulation of the CITES Trade Database.

use super::reader::Reader;
use super::source::Source;
use super::table::roles::{
    EXPORTER, EXPORTER_QUANTITY, IMPORTER, IMPORTER_QUANTITY, ORIGIN, Role, SOURCE, TAXON, TERM, UNIT, YEAR,
};
use super::table::{Column, Schema, Table};
use crate::error::Result;
use crate::names::{any_among, key, words};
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
            let read = table.collect(&mut ledger.audit, |row| {
                // Not `texts`, since NA is Namibia.
                let text = |column: &Column| table.value(row, column).to_string();
                let kg = rules
                    .units
                    .parse(&text(unit))
                    .and_then(|mention| rules.units.resolve(&mention).ok()?)
                    .map(|unit| unit.kg);
                let shipment = Shipment {
                    year: times.year(row)?,
                    exporter: text(exporter).to_uppercase(),
                    is_direct: text(origin).is_empty(),
                    source: text(origin_kind).to_uppercase(),
                    is_meat: ["meat", "carne", "viande", "mea"].contains(&key(&text(term)).as_str()),
                    term: words(&text(term)).join(" "),
                    unit: text(unit),
                    kg_per_unit: kg,
                    by_exporter: quantities[0].amount(row)?,
                    by_importer: quantities[1].amount(row)?,
                };
                Ok(rules.species.is_conch(&text(taxon)).then_some(shipment))
            });
            shipments.extend(read.into_iter().flatten());
            Ok(())
        },
    )?;
    Ok(shipments)
}
