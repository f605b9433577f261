//! Catch that is taken as written must still be in one unit throughout.

use super::table::{Column, Table, roles};
use super::values::unit::{self, Mention};
use crate::quantities::Unit;

/// The first unit that any row states.
#[derive(Debug, Default)]
pub(super) struct OneUnit(Option<Unit>);

impl OneUnit {
    /// What each row's catch is multiplied by. A row that states no unit is left as it is.
    pub(super) fn factors(&mut self, table: &Table, catch: &Column) -> Vec<f64> {
        let units = &table.with.rules.units;
        let is_mass = |mention: &Mention| mention.name.as_deref().is_some_and(unit::is_mass);
        let header = units.mentioned(&catch.words()).unwrap_or_default();
        let column = table.column(roles::UNIT).ok().flatten();
        let cells = column.map(|column| table.texts(column).map(|text, _| units.parse(&text?).filter(is_mass)));
        let mut factors = Vec::with_capacity(table.len());
        for (rows, facts) in table.stretches() {
            let (stated, mut last) = (header.or(&facts.unit), None);
            for row in rows {
                let mention = cells.as_ref().and_then(|cells| cells.get(row).as_ref()).unwrap_or(&stated);
                let known = last.filter(|(known, _)| std::ptr::eq(*known, mention));
                let factor = known.map_or_else(|| self.factor(table, mention), |(_, factor)| factor);
                last = Some((mention, factor));
                factors.push(factor);
            }
        }
        factors
    }

    fn factor(&mut self, table: &Table, mention: &Mention) -> f64 {
        let Ok(Some(unit)) = table.with.rules.units.resolve(mention) else { return 1.0 };
        let first = self.0.get_or_insert_with(|| unit.clone());
        if unit.kg != first.kg {
            let warning =
                format!("catch in {} is converted to {}, the unit of the first rows", unit.label, first.label);
            table.decide_aloud("unit", &*first.label, warning);
        }
        unit.kg / first.kg
    }
}
