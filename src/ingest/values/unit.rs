//! Units of weight, with their scales, in three languages.

use std::collections::BTreeMap;

use super::number;
use crate::error::{Error, Result};
use crate::names::{among, words};
use crate::quantities::{KG_PER_LB, Unit};

const MASSES: [(&str, f64, &str); 5] = [
    ("kg", 1.0, "kg kgs kilo kilos kilogram kilograms kilogramme kilogrammes kilogramo kilogramos kgr"),
    ("lb", KG_PER_LB, "lb lbs pound pounds libra libras livre livres lbr"),
    ("t", 1000.0, "t mt tm tonne tonnes tonelada toneladas"),
    ("g", 0.001, "g gr grs gm gms gram grams gramme grammes gramo gramos"),
    ("oz", KG_PER_LB / 16.0, "oz ounce ounces onza onzas once onces"),
];
/// Units whose weight differs from place to place, each under the name that a setting gives it.
const LOCAL: [(&str, &str); 10] = [
    ("ton", "ton tons tn"),
    ("bag", "bag bags sack sacks saco sacos bolsa bolsas sac sacs"),
    (
        "animal",
        "animal animals animales animaux individuals individuos individus pieces piece piezas pcs conchs heads unidades units",
    ),
    ("box", "box boxes caja cajas caisse caisses crate crates"),
    ("basket", "basket baskets bucket buckets bushel bushels canasta canastas panier paniers"),
    ("dozen", "dozen dozens docena docenas douzaine douzaines"),
    ("quintal", "quintal quintals quintales quintaux qq"),
    ("arroba", "arroba arrobas"),
    ("stone", "stone stones"),
    ("cwt", "cwt"),
];
const SCALES: [(f64, &str); 3] = [
    (1e2, "hundred hundreds cientos centaines"),
    (1e3, "thousand thousands mil miles millar millares mille millier milliers 1000 000"),
    (1e6, "million millions millon millones 1000000"),
];
const GLUE: &str = "of de d in en x s metric metrica metricas metrique metriques short long cortas corta";

/// What some text says about the unit.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Mention {
    pub(crate) name: Option<String>,
    pub(crate) scale: Option<f64>,
}

impl Mention {
    /// Fills what this lacks from a wider statement. A scale counts once, and only with its own unit.
    pub(crate) fn or(&self, wider: &Self) -> Self {
        let agree = self.name.is_none() || wider.name.is_none() || self.name == wider.name;
        Self { name: self.name.clone().or(wider.name.clone()), scale: self.scale.or(wider.scale.filter(|_| agree)) }
    }
}

fn standard_name(word: &str) -> Option<&'static str> {
    let masses = MASSES.iter().map(|&(name, _, spellings)| (name, spellings));
    masses.chain(LOCAL).find(|(_, spellings)| among(word, spellings)).map(|(name, _)| name)
}

pub(crate) fn is_mass(word: &str) -> bool {
    among(word, LOCAL[0].1) || MASSES.iter().any(|(_, _, spellings)| among(word, spellings))
}

/// A mass, or a container such as a bag.
pub(crate) fn is_named(word: &str) -> bool {
    standard_name(word).is_some()
}

/// A word that is part of how a unit is written.
pub(crate) fn is_unit_word(word: &str) -> bool {
    standard_name(word).is_some() || among(word, GLUE) || SCALES.iter().any(|(_, names)| among(word, names))
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Units {
    /// Kilograms in one of each local unit.
    each: BTreeMap<String, f64>,
}

impl Units {
    pub(crate) fn new(each: &BTreeMap<String, String>) -> Result<Self> {
        let mut units = Self::default();
        for (name, weight) in each {
            let kg = number::scan(weight).filter(|written| !written.is_ambiguous()).and_then(|written| {
                let unit = Self::default().resolve(&Self::default().parse(&written.suffix)?).ok()??;
                Some(written.value(None)? * unit.kg).filter(|&kg| kg > 0.0)
            });
            let unclear = || {
                Error::new(format!("the weight of one {name} is \"{weight}\""), "Write it as \"25 lb\" or \"1.5 kg\".")
            };
            let word = words(name).concat();
            units.each.insert(standard_name(&word).map_or(word, String::from), kg.ok_or_else(unclear)?);
        }
        Ok(units)
    }

    fn name(&self, word: &str) -> Option<String> {
        let own = || [word, word.trim_end_matches('s')].into_iter().find(|word| self.each.contains_key(*word));
        standard_name(word).or_else(own).map(String::from)
    }

    /// The unit within a header or a title. `None` if it names two, or an unclear scale.
    pub(crate) fn mentioned(&self, words: &[String]) -> Option<Mention> {
        let has = |list: &str| words.iter().any(|word| among(word, list));
        let mut names: Vec<String> = words.iter().filter_map(|word| self.name(word)).collect();
        if names.iter().any(|name| MASSES.iter().any(|mass| mass.0 == name)) {
            // "Weight of the bags (lb)" is in pounds.
            names.retain(|name| MASSES.iter().any(|mass| mass.0 == name));
        }
        names.dedup();
        let name = match names.as_slice() {
            [] => None,
            [name] if name == "ton" && has("metric metrica metricas") => Some("t".to_owned()),
            [name] if name == "t" && has("short long corta cortas courtes") => Some("ton".to_owned()),
            [name] => Some(name.clone()),
            _ => return None,
        };
        let zeros = words.iter().filter(|word| *word == "000").count();
        let scale =
            if zeros > 1 { Some(1e6) } else { SCALES.iter().rev().find(|(_, names)| has(names)).map(|scale| scale.0) };
        let hundreds = words.windows(2).any(|pair| pair[0] == "100" && (is_mass(&pair[1]) || pair[1] == "s"));
        let before_mass = |list: &str| words.windows(2).any(|pair| among(&pair[0], list) && is_mass(&pair[1]));
        // "10³" reaches here as 103, and "10^3" as 10, 3.
        let power = |digit: &str| {
            words.windows(2).any(|pair| pair[0] == "10" && pair[1] == digit)
                || (name.is_some() && has(&format!("10{digit}")) && (has("x") || before_mass("103 106")))
        };
        let times = |factor: &str| words.windows(2).any(|pair| pair[0] == "x" && pair[1] == factor);
        let others = [
            (hundreds || times("100"), 1e2),
            (power("3") && name.is_some() || before_mass("k"), 1e3),
            (power("6") && name.is_some(), 1e6),
        ];
        // M is a thousand to some and a million to others.
        let is_unclear = before_mass("m mm") && name.as_deref().is_some_and(|name| name != "t" && name != "ton");
        let scale = scale.or(others.into_iter().find(|other| other.0).map(|other| other.1));
        (!is_unclear).then_some(Mention { name, scale })
    }

    /// Text that is a unit and nothing else, such as "lbs." or "1000 lb".
    pub(crate) fn parse(&self, text: &str) -> Option<Mention> {
        let words = words(text);
        let known = |word: &String| is_unit_word(word) || self.name(word).is_some() || word == "100";
        let is_one_thousand = |i: usize| words[i] == "1" && words.get(i + 1).is_some_and(|next| next == "000");
        let whole = words.iter().enumerate().all(|(i, word)| known(word) || is_one_thousand(i));
        self.mentioned(&words).filter(|mention| whole && mention.name.is_some())
    }

    /// As `parse`, refusing what is not a unit.
    pub(crate) fn require(&self, text: &str) -> Result<Mention> {
        self.parse(text).ok_or_else(|| {
            let remedy = format!(
                "Use g, kg, t, lb or oz, or say what one weighs: --each \"{text}=25 lb\" (each in [cleaning])."
            );
            Error::new(format!("the unit \"{text}\" is not known"), remedy)
        })
    }

    /// `None` when no unit is named.
    pub(crate) fn resolve(&self, mention: &Mention) -> Result<Option<Unit>> {
        let Some(name) = &mention.name else { return Ok(None) };
        let standard = || MASSES.iter().find(|mass| mass.0 == name).map(|mass| mass.1);
        let kg = self.each.get(name).copied().or_else(standard).ok_or_else(|| {
            let example = if name == "ton" { "2000 lb" } else { "25 lb" };
            let remedy = format!(
                "Say what one weighs: --each \"{name}={example}\" (each = {{ {name} = \"{example}\" }} in [cleaning])."
            );
            Error::new(format!("the unit \"{name}\" has no fixed weight"), remedy)
        })?;
        let label = mention.scale.map_or(name.clone(), |scale| format!("{scale} {name}"));
        Ok(Some(Unit { label: label.into(), kg: kg * mention.scale.unwrap_or(1.0) }))
    }
}

/// The ounces of a suffix such as "lb 8 oz".
pub(crate) fn ounces_after_pounds(suffix: &str) -> Option<f64> {
    let (pounds, ounces) = suffix.split_at(suffix.find(|c: char| c.is_ascii_digit())?);
    let is = |text: &str, name: &str| matches!(words(text).as_slice(), [word] if standard_name(word) == Some(name));
    let ounces = number::scan(ounces).filter(|written| is(pounds, "lb") && is(&written.suffix, "oz"))?;
    ounces.value(None)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_scale_counts_once() {
        let units = Units::default();
        let kg = |mention: Mention| units.resolve(&mention).unwrap().unwrap().kg;
        let setting = units.parse("1000 lb").unwrap();
        for header in ["Thousands of pounds", "Peso (miles de libras)", "Weight ('000 lb)", "Weight (x1,000)", "Weight"]
        {
            assert_eq!(kg(units.mentioned(&words(header)).unwrap().or(&setting)), 453.59237, "{header}");
        }
        assert_eq!(kg(units.parse("kg").unwrap().or(&setting)), 1.0);
    }

    #[test]
    fn a_ton_needs_a_setting() {
        assert!(Units::default().resolve(&Units::default().parse("tons").unwrap()).is_err());
        let units = Units::new(&BTreeMap::from([("tons".into(), "2000 lb".into())])).unwrap();
        assert_eq!(units.resolve(&units.parse("Ton").unwrap()).unwrap().unwrap().kg, 907.18474);
        assert_eq!(units.parse("metric tons").unwrap().name.unwrap(), "t");
    }
}
