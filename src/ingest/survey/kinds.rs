//! Transects with a row for each species, for live and dead, or for adults and juveniles.

use std::hash::Hash;

use rustc_hash::FxHashMap;

use crate::error::{Error, Result};
use crate::ingest::table::{Coded, Column, Table, roles};
use crate::ingest::values::species;
use crate::names::{any_among, words};

/// Headers of columns that sort animals, whatever codes they use.
const OF_LIFE: &str = "live alive dead vivo muerto vivant status";
const OF_CLASS: &str = "sex sexo sexe stage estadio stade age edad maturity madurez condition";

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Kind {
    /// Live queen conch, of any age.
    Conch,
    Adult,
    Juvenile,
    /// Dead, or of another species.
    Other,
}

fn kind(text: &str, table: &Table) -> Option<Kind> {
    let all = words(text);
    let kinds = [
        ("juvenile juveniles juvenil subadult subadults sub subadulto immature inmaduro", Kind::Juvenile),
        ("adult adults adulto adultos adulte adultes mature maduro", Kind::Adult),
        ("live alive vivo viva vivos vivant vivants male female macho hembra femelle", Kind::Conch),
    ];
    let by_word = kinds.into_iter().find(|(names, _)| all.len() <= 3 && any_among(&all, names)).map(|(_, kind)| kind);
    let is_other = species::mentions_other(&all)
        || (all.len() <= 3 && roles::speaks_of_the_dead(&all))
        || any_among(&all, "costatus raninus pugilis gallus");
    match table.with.rules.species.is_conch(text) {
        true => Some(Kind::Conch),
        false if is_other => Some(Kind::Other),
        false => by_word,
    }
}

/// The columns that sort a transect's animals into rows.
pub(super) struct Kinds<'t>(Vec<(&'t Column, Coded<Option<Kind>>)>);

impl<'t> Kinds<'t> {
    /// Call it once every other column has its role.
    pub(super) fn of<K: Hash + Eq>(table: &'t Table, transect_of: impl Fn(usize) -> K, has_lips: bool) -> Result<Self> {
        let mut sorting = Vec::new();
        for column in table.columns.iter().filter(|column| !table.plays_a_role(column)) {
            let texts = table.texts(column);
            let kinds = texts.clone().map(|text, _| kind(&text?, table));
            let known = || kinds.values.iter().zip(&kinds.uses).filter_map(|(kind, uses)| Some(((*kind)?, uses.1)));
            let is_remark = any_among(column.own_words(), "remarks notes comments observaciones notas remarques");
            let differ = known().map(|(kind, _)| kind).min() != known().map(|(kind, _)| kind).max();
            let sorts_most = differ && 2 * known().map(|(_, rows)| rows).sum::<usize>() >= table.len();
            let unknown = texts.distinct().find(|(text, row)| text.is_some() && kinds.get(*row).is_none());
            let mixes_species = column.rank(roles::SPECIES).is_some()
                && known().any(|(kind, _)| kind == Kind::Conch)
                && (differ || unknown.is_some());
            let splits_a_transect = || {
                let mut first = FxHashMap::default();
                (0..table.len()).any(|row| *first.entry(transect_of(row)).or_insert(texts.get(row)) != texts.get(row))
            };
            let is_headed = |names: &str| any_among(column.own_words(), names);
            let is_in_code = (is_headed(OF_LIFE) || (!has_lips && is_headed(OF_CLASS))) && splits_a_transect();
            if is_remark || !(sorts_most || mixes_species || is_in_code) {
                continue;
            } else if let Some((text, row)) = unknown {
                let message = format!("it is not clear what \"{}\" counts", text.as_deref().unwrap_or_default());
                let remedy = "Write adult or juvenile, male or female, live or dead, or queen conch or other species.";
                return Err(Error::new(message, remedy).at(table.place_of(row, column)));
            }
            table.decide("role", Some(column), "kind of animal", "its cells");
            sorting.push((column, kinds));
        }
        Ok(Self(sorting))
    }

    pub(super) fn sort_rows(&self) -> bool {
        !self.0.is_empty()
    }

    pub(super) fn tell_adults(&self) -> bool {
        self.0.iter().any(|(_, kinds)| kinds.values.contains(&Some(Kind::Adult)))
    }

    pub(super) fn at(&self, row: usize) -> Kind {
        self.0.iter().filter_map(|(_, kinds)| *kinds.get(row)).max().unwrap_or(Kind::Conch)
    }

    /// The cells as written, which two rows of one transect should not share.
    pub(super) fn written(&self, table: &Table, row: usize) -> Vec<String> {
        self.0.iter().map(|(column, _)| table.value(row, column).to_string()).collect()
    }
}
