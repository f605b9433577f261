//! Tag recoveries by period.

use super::audit::{Fate, Kind};
use super::reader::Reader;
use super::source::Source;
use super::table::Schema;
use super::table::roles::{EFFORT, PERIOD, RECOVERED};
use crate::error::Result;
use crate::records::TagPeriod;

/// Sorted by period. Each period depends on those before it, so none may be set aside.
pub(crate) fn read(reader: &mut Reader, source: &Source) -> Result<Vec<TagPeriod>> {
    let schema = Schema::new("tag recoveries", &[PERIOD, RECOVERED, EFFORT], "period, recovered and effort");
    let mut periods: Vec<TagPeriod> = Vec::new();
    reader.each_table(
        source,
        &schema,
        |table| table.has(RECOVERED),
        |ledger, table| {
            let columns = [Some(table.require(PERIOD)?), Some(table.require(RECOVERED)?), Some(table.require(EFFORT)?)];
            let [Some(period), Some(recovered), Some(effort)] = table.measures(columns)? else { return Ok(()) };
            for row in 0..table.len() {
                let read = || {
                    table.check_shape(row)?;
                    let number = period.required(row)?;
                    if number.fract() != 0.0
                        || number > 1e6
                        || periods.iter().any(|earlier| f64::from(earlier.period) == number)
                    {
                        return Err(period.fault(row, Kind::UnreadableNumber, "give each period its own whole number"));
                    }
                    Ok(TagPeriod {
                        period: number as i32,
                        recovered: recovered.required(row)?,
                        effort: effort.required(row)?,
                    })
                };
                periods.push(read().map_err(|fault| table.refuse(row, fault))?);
                ledger.audit.record(table.origin(row), Fate::Kept);
            }
            Ok(())
        },
    )?;
    periods.sort_by_key(|period| period.period);
    Ok(periods)
}
