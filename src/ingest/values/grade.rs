//! Processing grades and their factors. Two sets are never mixed, and nothing is interpolated.

use std::collections::BTreeMap;

use schemars::JsonSchema;
use serde::Serialize;

use crate::error::{Error, Result, positive};
use crate::ingest::source::Conversion;
use crate::names::{among, any_among, suggestion, words};
use crate::quantities::Grade;

/// FAO Fisheries and Aquaculture Circular 1042 (2009).
const REGIONAL: [(&str, f64); 5] = [("live", 1.0), ("dirty", 5.7), ("50%", 9.46), ("85%", 13.7), ("100%", 16.4)];
const SPELLINGS: [(&str, &str); 2] = [
    (
        "live",
        "live|alive|vivo|viva|vivos|vif|vivant|vivants|in shell|in the shell|con concha|en concha|en coquille|avec coquille",
    ),
    ("dirty", "dirty|uncleaned|unclean|not cleaned|sucio|sucia|sin limpiar|brut|brute|non nettoye|non nettoyee"),
];
/// Each of these means different grades in different countries.
const UNSETTLED: &str =
    "whole entero entera entier clean cleaned fillet fillets filet filete limpio limpia pulpa nettoye nettoyee propre";
const PADDING: &str = "meat carne chair weight peso poids grade grado de a al percent pct conch caracol lambi";

/// The set of factors in force.
#[derive(Debug, Clone, Serialize, JsonSchema)]
pub(crate) struct Grades {
    /// `null` for the regional set of FAO Circular 1042.
    pub(crate) citation: Option<String>,
    pub(crate) grades: Vec<Grade>,
    /// Local names, as words with spaces between.
    #[serde(skip)]
    local: BTreeMap<String, usize>,
}

fn holds(text: &str, phrase: &str) -> bool {
    format!(" {text} ").contains(&format!(" {phrase} "))
}

/// A word that is part of how a grade is written.
pub(crate) fn is_grade_word(word: &str) -> bool {
    word == "%"
        || among(word, UNSETTLED)
        || SPELLINGS.iter().any(|(_, spellings)| spellings.split(['|', ' ']).any(|w| w == word))
}

/// "live", "dirty" or a percentage, if the text is that and nothing else.
fn standard_name(text: &str) -> Option<String> {
    let rest = text.trim_start_matches(|c: char| c.is_ascii_digit() || ".,".contains(c));
    let number = text[..text.len() - rest.len()].replace(',', ".").parse::<f64>().ok();
    let all = words(text);
    let core: Vec<&str> = all.iter().map(String::as_str).filter(|word| !among(word, PADDING)).collect();
    let plain = |word: &str| word == "%" || among(word, UNSETTLED) || among(word, PADDING);
    let percent = match number {
        Some(number) if words(rest).iter().all(|word| plain(word)) => {
            Some(if number <= 1.0 && !rest.contains('%') { number * 100.0 } else { number })
        }
        _ => match core.iter().filter(|word| !plain(word)).collect::<Vec<_>>().as_slice() {
            [number] => number.parse::<u8>().ok().map(f64::from),
            _ => None,
        },
    };
    let named =
        || SPELLINGS.iter().find(|(_, spellings)| spellings.split('|').any(|spelling| spelling == core.join(" ")));
    percent
        .map(|percent| format!("{}%", (percent * 1e4).round() / 1e4))
        .or_else(|| named().map(|(name, _)| (*name).to_owned()))
}

impl Grades {
    pub(crate) fn new(conversion: &Conversion) -> Result<Self> {
        let mut factors: Vec<(String, f64)> = REGIONAL.map(|(name, factor)| (name.to_owned(), factor)).to_vec();
        if conversion.factors.is_empty() == conversion.citation.is_some() {
            return Err(Error::new(
                "factors and citation go together",
                "Give both in [conversion]: the report prints the citation.",
            ));
        }
        if !conversion.factors.is_empty() {
            factors = vec![("live".to_owned(), 1.0)];
            for (name, &factor) in &conversion.factors {
                let name = standard_name(name).unwrap_or_else(|| name.clone());
                let factor = positive(&format!("the factor for {name}"), factor)?;
                if (name == "live") != (factor == 1.0) || !(1.0..1000.0).contains(&factor) {
                    let remedy = "Give kilograms of live weight in one kilogram of the grade: 1 for live, and more for the others.";
                    return Err(Error::new(format!("the factor for {name} is {factor}"), remedy));
                }
                factors.extend((name != "live").then_some((name, factor)));
            }
            factors.sort_by(|a, b| a.1.total_cmp(&b.1));
        }
        let no_clean =
            || Error::new("the factors lack \"100%\"", "Add it: every weight is converted to 100% clean meat.");
        let clean = factors.iter().find(|(name, _)| name == "100%").ok_or_else(no_clean)?.1;
        let own_names = factors.iter().enumerate().filter(|(_, (name, _))| standard_name(name).is_none());
        let local = own_names.map(|(i, (name, _))| (words(name).join(" "), i)).collect();
        let grades =
            factors.into_iter().map(|(name, to_live)| Grade { name, to_live, to_clean: to_live / clean }).collect();
        let mut set = Self { citation: conversion.citation.clone(), grades, local };
        for (name, meant) in &conversion.names {
            let grade = set.require(meant)?;
            set.local.insert(words(name).join(" "), grade);
        }
        Ok(set)
    }

    /// The position of the grade that a cell or a setting names.
    pub(crate) fn require(&self, text: &str) -> Result<usize> {
        let standard = standard_name(text);
        let position = |name: &String| self.grades.iter().position(|grade| grade.name == *name);
        let found = self.local.get(&words(text).join(" ")).copied().or_else(|| position(standard.as_ref()?));
        found.ok_or_else(|| {
            let known = || self.grades.iter().map(|grade| grade.name.as_str());
            let name_it = format!("--grade-name \"{text}=85%\" (names in [conversion])");
            let all = known().collect::<Vec<_>>().join(", ");
            match standard {
                Some(name) => Error::new(
                    format!("the grade {name} has no factor"),
                    format!("Factors exist for {all}, and are never interpolated. Give a whole set as factors in [conversion]."),
                ),
                None if any_among(&words(text), UNSETTLED) => Error::new(
                    format!("the grade \"{text}\" means different things in different countries"),
                    format!("Say which of {all} it is: {name_it}."),
                ),
                None => Error::new(
                    format!("the grade \"{text}\" is not known"),
                    format!("{}Say which of {all} it is: {name_it}.", suggestion(text, known())),
                ),
            }
        })
    }

    /// The grade within a header or a title, as text for `require`. `None` if it names none, or two.
    pub(crate) fn mentioned(&self, words: &[String]) -> Option<String> {
        let text = words.join(" ");
        let percents = words.windows(2).filter_map(|pair| {
            let is_percent = |word: &String| among(word, "% pct percent");
            let standard = among(&pair[0], "50 85 100") && among(&pair[1], UNSETTLED);
            let trailing = among(&pair[0], UNSETTLED) && among(&pair[1], "50 85 100");
            let number = if trailing { &pair[1] } else { &pair[0] };
            (number.parse::<u8>().is_ok() && (is_percent(&pair[1]) || standard || trailing))
                .then(|| format!("{number}%"))
        });
        let named =
            SPELLINGS.iter().filter(|(_, spellings)| spellings.split('|').any(|spelling| holds(&text, spelling)));
        let mut found: Vec<String> = percents.chain(named.map(|(name, _)| (*name).to_owned())).collect();
        found.dedup();
        let local = self.local.keys().filter(|name| holds(&text, name)).max_by_key(|name| name.len());
        match (found.as_slice(), local) {
            // In "85% clean" the number speaks, whatever "clean" alone has been said to mean.
            (_, Some(name)) if found.is_empty() || name.contains(' ') => Some(name.clone()),
            ([one], _) => Some(one.clone()),
            _ => None,
        }
    }
}

/// The word of a header, such as "clean", that hints at a grade without settling it.
pub(crate) fn unsettled(words: &[String]) -> Option<&String> {
    words.iter().find(|word| among(word, UNSETTLED))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spellings_of_one_grade() {
        let grades = Grades::new(&Conversion::default()).unwrap();
        for text in ["85", "0.85", "0,85", "85 %", "85% clean", "85% limpio", "Clean 85%", "85.0%"] {
            assert_eq!(grades.grades[grades.require(text).unwrap()].to_live, 13.7, "{text}");
        }
        for text in ["65%", "clean", "whole", "fillet", "pulpa", "85% dirty", "1%"] {
            assert!(grades.require(text).is_err(), "{text}");
        }
    }

    #[test]
    fn a_national_set_replaces_the_regional_one() {
        let factors = BTreeMap::from([("65%".to_owned(), 10.0), ("100%".to_owned(), 16.0)]);
        let names = BTreeMap::from([("Market clean".to_owned(), "65".to_owned())]);
        let grades = Grades::new(&Conversion { citation: Some("x".into()), factors, names }).unwrap();
        assert_eq!(grades.grades[grades.require("market  CLEAN").unwrap()].to_clean, 0.625);
        assert!(grades.require("85%").is_err());
    }
}
