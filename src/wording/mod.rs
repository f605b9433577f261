//! The three languages: sentences by key, and numbers and dates as each writes them.
//!
//! A placeholder is `{name}`, `{name:2}` (grouped, two decimals), `{name:s}` (three significant digits),
//! `{name:%}` (a share as a percentage) or `{name:w}` (the value is itself a key). Values are never read as templates.

mod numbers;

use std::collections::BTreeMap;
use std::sync::OnceLock;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};
use crate::note::{Note, Value};

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Language {
    #[default]
    En,
    Es,
    Fr,
}

impl Language {
    pub(crate) const ALL: [Self; 3] = [Self::En, Self::Es, Self::Fr];

    pub(crate) fn code(self) -> &'static str {
        ["en", "es", "fr"][self as usize]
    }

    pub(crate) fn source(self) -> &'static str {
        match self {
            Self::En => include_str!("../../templates/wording/en.toml"),
            Self::Es => include_str!("../../templates/wording/es.toml"),
            Self::Fr => include_str!("../../templates/wording/fr.toml"),
        }
    }
}

#[derive(Debug, Clone)]
pub(crate) struct Wording {
    pub(crate) language: Language,
    sentences: BTreeMap<String, String>,
}

type Sections = BTreeMap<String, BTreeMap<String, String>>;

fn flatten(sections: Sections) -> impl Iterator<Item = (String, String)> {
    sections.into_iter().flat_map(|(section, keys)| keys.into_iter().map(move |(k, v)| (format!("{section}.{k}"), v)))
}

impl Wording {
    pub(crate) fn english() -> &'static Self {
        Self::built_in(Language::En)
    }

    pub(crate) fn built_in(language: Language) -> &'static Self {
        static PARSED: [OnceLock<Wording>; 3] = [const { OnceLock::new() }; 3];
        PARSED[language as usize].get_or_init(|| {
            let sections = toml::from_str(language.source()).expect("the built-in wording is parsed by the tests");
            Self { language, sentences: flatten(sections).collect() }
        })
    }

    /// The built-in wording with a user's sentences laid over it.
    pub(crate) fn edited(language: Language, source: &str) -> Result<Self> {
        let sections: Sections = toml::from_str(source)
            .map_err(|cause| Error::new(cause.to_string(), "Compare it with the file from `lambi templates`."))?;
        let mut wording = Self::built_in(language).clone();
        for (key, sentence) in flatten(sections) {
            let Some(built_in) = wording.sentences.get_mut(&key) else {
                return Err(Error::new(format!("{key} is not a key of the wording"), "Correct or remove it."));
            };
            if let Some(stray) = placeholders(&sentence).find(|name| !placeholders(built_in).any(|n| n == *name)) {
                let remedy = format!("Use only the placeholders of the built-in sentence: {built_in}");
                return Err(Error::new(format!("{key} has no value called {{{stray}}}"), remedy));
            }
            *built_in = sentence;
        }
        Ok(wording)
    }

    /// A sentence or label without placeholders.
    pub(crate) fn get<'a>(&'a self, key: &'a str) -> &'a str {
        debug_assert!(self.sentences.contains_key(key), "the wording lacks {key}");
        self.sentences.get(key).map_or(key, String::as_str)
    }

    /// Every (name, sentence) of a section.
    pub(crate) fn section<'a>(&'a self, section: &'a str) -> impl Iterator<Item = (&'a str, &'a str)> {
        self.sentences
            .iter()
            .filter_map(move |(key, text)| Some((key.strip_prefix(section)?.strip_prefix('.')?, text.as_str())))
    }

    /// The label of a name within a section, such as an outcome.
    pub(crate) fn label(&self, section: &str, name: &str) -> String {
        self.get(&format!("{section}.{name}")).to_owned()
    }

    /// A model's terms, with the usual names of columns in this language and the user's own as they are.
    pub(crate) fn terms(&self, terms: &str) -> String {
        let is_mark = |c: char| " +:*()".contains(c);
        let translated = |piece: &str| {
            let (name, mark) = piece.split_at(piece.trim_end_matches(is_mark).len());
            self.sentences.get(&format!("term_name.{name}")).map_or(name, String::as_str).to_owned() + mark
        };
        terms.split_inclusive(is_mark).map(translated).collect()
    }

    pub(crate) fn say(&self, note: &Note) -> String {
        let mut rest = self.get(note.code);
        let mut said = String::with_capacity(rest.len());
        while let Some((before, (placeholder, after))) =
            rest.split_once('{').and_then(|(before, tail)| Some((before, tail.split_once('}')?)))
        {
            let (name, style) = placeholder.split_once(':').unwrap_or((placeholder, ""));
            debug_assert!(note.values.contains_key(name), "{} lacks a value for {name}", note.code);
            said += before;
            let value = match (note.values.get("low"), note.values.get("high"), note.values.get(name)) {
                (Some(&Value::Number(low)), Some(&Value::Number(high)), Some(&Value::Number(end)))
                    if style == "s" && matches!(name, "low" | "high") =>
                {
                    self.end_of_interval(end, low.abs().max(high.abs()))
                }
                (.., value) => value.map(|value| self.styled(value, style)).unwrap_or_default(),
            };
            said += &if matches!(name, "term" | "terms") { self.terms(&value) } else { value };
            rest = after;
        }
        said + rest
    }

    fn styled(&self, value: &Value, style: &str) -> String {
        let number = match (value, style) {
            (Value::Text(key), "w") => return self.get(key).to_owned(),
            (Value::Text(text), _) => return text.clone(),
            (Value::Whole(whole), "") => return whole.to_string(),
            (Value::Whole(whole), _) => *whole as f64,
            (Value::Number(number), _) => *number,
        };
        match (style, style.parse::<u8>()) {
            (_, Ok(decimals)) => self.fixed(number, decimals.into()),
            ("%", _) => self.percent(number),
            ("s", _) => self.significant(number, 3),
            _ => self.exact(number),
        }
    }
}

fn placeholders(sentence: &str) -> impl Iterator<Item = &str> {
    sentence.split('{').skip(1).filter_map(|tail| tail.split(['}', ':']).next())
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;
    use std::path::Path;

    use super::*;
    use crate::note::note;

    #[test]
    fn every_language_has_every_key_and_placeholder() {
        let shape = |language| -> BTreeSet<(String, BTreeSet<String>)> {
            let sentences = &Wording::built_in(language).sentences;
            sentences.iter().map(|(key, text)| (key.clone(), placeholders(text).map(String::from).collect())).collect()
        };
        for language in Language::ALL {
            let differing: Vec<_> = shape(Language::En).symmetric_difference(&shape(language)).cloned().collect();
            assert!(differing.is_empty(), "{language:?}: {differing:?}");
        }
    }

    #[test]
    fn every_key_in_the_source_has_a_sentence() {
        let sentences = &Wording::english().sentences;

        let pattern = Path::new(&glob::Pattern::escape(env!("CARGO_MANIFEST_DIR"))).join("src/**/*.rs");
        let mut found = 0;
        for file in glob::glob(pattern.to_str().unwrap()).unwrap().flatten() {
            let source = std::fs::read_to_string(&file).unwrap();
            let code = source.lines().filter(|line| !line.trim_start().starts_with("//")).collect::<String>();
            for call in code.split("note!(").skip(1).chain(code.split("words.get(").skip(1)) {
                let Some(key) = call.trim_start().strip_prefix('"').and_then(|tail| tail.split('"').next()) else {
                    continue;
                };
                if key.contains('.') && key.chars().all(|c| c.is_ascii_alphanumeric() || "._".contains(c)) {
                    found += 1;
                    assert!(sentences.contains_key(key), "{key} in {}", file.display());
                }
            }
        }
        assert!(found > 100);
    }

    #[test]
    fn values_are_not_read_as_templates() {
        let said = Wording::english().say(&note!("survey.unsampled", stratum = "{share}", share = 0.25));
        assert!(said.contains("{share}") && said.contains("25%"), "{said}");
    }

    #[test]
    fn an_edit_may_not_invent_a_key_or_a_placeholder() {
        assert!(Wording::edited(Language::En, "[survey]\nunsampled = '{stratum} was missed'").is_ok());
        assert!(Wording::edited(Language::En, "[survey]\nunsampled = '{strata}'").is_err());
        assert!(Wording::edited(Language::En, "[survey]\nunsampeld = 'x'").is_err());
    }
}
