//! What is said outside the columns: in a sheet's name, a title, or a heading between rows.

use super::{Setting, roles, statements};
use crate::ingest::source::SheetNames;
use crate::ingest::values::date::{self, When};
use crate::ingest::values::species;
use crate::ingest::values::unit::{self, Mention};
use crate::names::{among, any_among, words};

/// Words of sheet names and titles that name no ground.
const GENERIC: &str = "sheet hoja feuil feuille data datos donnees table tabla tableau cuadro raw copy copia copie final export \
    records registros detail detalle daily monthly trips viajes transects transectos strata estratos weights index new old \
    page part summary resumen resume q quarter week entry form list report queen source note notes continued \
    habitat habitats stratum";
const NOT_A_GROUND: &str = "plant planta usine vessel boat barco bateau coop cooperative cooperativa buyer fisher fishers \
    division department ministry fisheries prepared signed";

/// With these, a species is part of a firm's name or of a remark, and does not say what the rows hold.
const ABOUT_SOMETHING_ELSE: &str = "cooperative cooperativa coop ltd limited company association asociacion \
    co inc seafood seafoods mariscos \
    opens opened closes closed starts started ends ended abre cierra veda ouverture fermeture";

#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Facts {
    pub(crate) when: When,
    pub(crate) ground: Option<String>,
    /// The ground is a guess from the name of the only sheet, which a setting outranks.
    pub(crate) ground_is_weak: bool,
    pub(crate) unit: Mention,
    pub(crate) grade: Option<String>,
    /// `Some(None)` says conch, and `Some(Some(text))` something else.
    pub(crate) other_catch: Option<Option<String>>,
    /// `Some(None)` says weights, and `Some(Some(text))` values, quotas or the like.
    pub(crate) other_measure: Option<Option<String>>,
}

impl Facts {
    fn said(text: &str, is_title: bool, with: Setting) -> Self {
        let text = &without_stamp(text);
        let ((when, rest), all) = (date::mentioned(text), words(text));
        // A lone letter in a sentence is an initial or an article, unless it stands in brackets.
        let unit_words: Vec<String> =
            all.iter().filter(|word| word.len() > 1 || text.contains(&format!("({word})"))).cloned().collect();
        let (unit, grade) = statements::stated(text, is_title, with.rules);
        let is_a_name = roles::names_a_place(&rest) && !roles::speaks_of_weight(&rest) && rest.len() <= 3;
        let is_about_it =
            !is_a_name && with.rules.grounds.find(text).is_none() && !any_among(&rest, ABOUT_SOMETHING_ELSE);
        // Between rows, "Spiny lobster" is a heading, and "Boat also landed lobster" a remark.
        let is_short = is_title
            || (rest.iter().filter(|word| !is_idle(word)).count() <= 2 && !any_among(&rest, "season temporada saison"));
        let other = is_about_it && is_short && (species::mentions_other(&rest) || species::is_not_meat(&rest));
        let counts = matches!(all.as_slice(), [first, of, ..] if among(first, "number numero nombre no") && among(of, "of de d"))
            && !species::mentions_conch(&all);
        let measures = counts || all.iter().any(|word| roles::is_other_measure(word));
        let is_quota = all.iter().any(|word| among(word, "quota quotas cuota cupo tac"))
            && !all.iter().any(|word| roles::is_weight_word(word));
        // "Quota: 5000 kg" gives one figure, and heads no table of them.
        let is_figure = |word: &String| word.parse::<u32>().is_ok_and(|n| n != 0 && n != 1000);
        let gives_a_figure =
            rest.iter().skip_while(|word| !roles::is_other_measure(word)).take(3).any(is_figure) && grade.is_none();
        let measures_other =
            !gives_a_figure && (is_quota || (measures && !unit_words.iter().any(|word| unit::is_mass(word))));
        let conch = species::mentions_conch(&rest) && !species::is_not_meat(&rest) && !any_among(&rest, "milk horse");
        Self {
            // A full date in a title is when it was printed.
            when: if holds_a_day(&all) { When::default() } else { when },
            ground: stated_ground(text, &rest, with),
            ground_is_weak: false,
            unit,
            grade,
            other_catch: if conch { Some(None) } else { other.then(|| Some(text.to_owned())) },
            other_measure: match measures_other {
                true => Some(Some(text.to_owned())),
                false => (roles::speaks_of_weight(&unit_words) || conch).then_some(None),
            },
        }
    }

    fn or(self, wider: &Self) -> Self {
        Self {
            when: self.when.or(wider.when),
            ground_is_weak: self.ground.is_none() && wider.ground_is_weak,
            ground: self.ground.or(wider.ground.clone()),
            unit: self.unit.or(&wider.unit),
            grade: self.grade.or(wider.grade.clone()),
            other_catch: self.other_catch.or(wider.other_catch.clone()),
            other_measure: self.other_measure.or(wider.other_measure.clone()),
        }
    }

    pub(super) fn of_sheet(with: Setting) -> Self {
        let Some(name) = with.sheet.name.as_deref() else { return Self::default() };
        match with.source.sheet_names {
            Some(SheetNames::Ignore) => Self::default(),
            Some(SheetNames::Ground) => Self { ground: Some(name.to_owned()), ..Self::default() },
            None => {
                let mut facts = Self::said(name, true, with);
                if facts.ground.is_none() && facts.other_catch.clone().flatten().is_none() {
                    facts.ground =
                        bare_name(name).filter(|name| with.among_others || roles::sounds_like_place(&words(name)));
                    facts.ground_is_weak = !with.among_others;
                }
                facts
            }
        }
    }

    /// The nearest title speaks first. Over a later table, new titles end the ground of the one before.
    pub(super) fn of_titles(titles: &[String], inherited: &Self, is_later: bool, with: Setting) -> Self {
        let mut facts = inherited.clone();
        if is_later && !titles.is_empty() {
            facts.other_measure = Self::of_sheet(with).other_measure;
        }
        if is_later && titles.iter().any(|title| bare_name(title).is_some()) {
            facts.ground = Self::of_sheet(with).ground;
        }
        for title in titles {
            let mut said = Self::said(title, true, with);
            let place = || {
                without_stamp(title)
                    .split([',', '–', '—'])
                    .flat_map(|part| part.split(" - "))
                    .filter_map(bare_name)
                    .find(|name| roles::names_a_place(&words(name)))
            };
            if said.ground.is_none() && (facts.ground.is_none() || is_later) {
                // One title may name the country; titles that differ from table to table name grounds.
                (said.ground, said.ground_is_weak) = (place(), !is_later);
            }
            let is_weak = said.ground.is_some() && said.ground_is_weak;
            facts = said.or(&facts);
            facts.ground_is_weak |= is_weak;
        }
        facts
    }

    pub(super) fn under_heading(&self, heading: &str, names_grounds: bool, with: Setting) -> Self {
        let mut said = Self::said(heading, false, with);
        // A remark such as "no fishing in March" is not a heading.
        let is_bare = date::mentioned(heading).1.iter().all(|word| is_idle(word)) || bare_name(heading).is_some();
        // "Price: 5" between rows says nothing about the rows below.
        said.other_measure = said.other_measure.filter(|_| is_bare && !heading.contains(':'));
        if !is_bare && !heading.contains(':') && said.ground.is_none() {
            return Self { unit: said.unit.or(&self.unit), grade: said.grade.or(self.grade.clone()), ..self.clone() };
        }
        if said.ground.is_none() && said.other_catch.clone().flatten().is_none() {
            said.ground = bare_name(heading).filter(|name| names_grounds || roles::sounds_like_place(&words(name)));
        }
        said.or(self)
    }

    /// A warning about a line that these facts follow, if it changed the unit or grade `before` it, or was not heeded.
    pub(super) fn doubt_about(&self, line: &str, before: Option<&Self>, with: Setting) -> Option<String> {
        let (unit, grade) = statements::named(line, with.rules);
        let changes = |of: fn(&Self) -> &Option<String>| {
            before.filter(|before| of(before).is_some() && of(before) != of(self)).and_then(|_| of(self).clone())
        };
        if let Some(new) = changes(|facts| &facts.unit.name).or(changes(|facts| &facts.grade)) {
            return Some(format!(
                "the rows under \"{line}\" are read as {new}; if it is only a remark, exclude it with a correction"
            ));
        }
        let all = words(line);
        let is_other =
            before.is_some() && species::mentions_other(&all) && self.other_catch.clone().flatten().is_none();
        let unheeded = unit.filter(|unit| self.unit.name.as_ref() != Some(unit));
        let unheeded = unheeded.or(grade.filter(|grade| self.grade.as_ref() != Some(grade)));
        let unheeded = unheeded.or(is_other.then(|| "another species".to_owned()))?;
        Some(format!("\"{line}\" mentions {unheeded}, but is taken for a remark that changes no figure"))
    }

    /// A warning about a line that names another year than the one that the rows under it are given.
    pub(super) fn doubt_about_year(&self, line: &str) -> Option<String> {
        let (year, named) = (self.when.year?, date::mentioned(line).0.year?);
        (named != year && !holds_a_day(&words(line)))
            .then(|| format!("\"{line}\" mentions {named}, but the rows under it count in {year}"))
    }

    /// Fills in what a note under the table says of all its figures.
    pub(super) fn add_footnote(&mut self, note: &str, with: Setting) {
        let all = words(note);
        let opening = all.iter().find(|word| !among(word, "note notes nota nb n b les los las the"));
        if opening
            .is_some_and(|word| among(word, "all todos todas tous toutes figures cifras chiffres weights pesos poids landings desembarques debarquements"))
        {
            let said = Self::said(note, false, with);
            (self.unit, self.grade) = (self.unit.or(&said.unit), self.grade.take().or(said.grade));
        }
    }
}

fn holds_a_day(words: &[String]) -> bool {
    words.windows(3).any(|three| date::is_day(&three.join(" ")))
}

/// Without what tells of the document's history: a remark in brackets, or the rest of the line.
fn without_stamp(text: &str) -> String {
    const STAMPS: &str = "exported printed generated created updated revised prepared impreso generado imprime source fuente compared vs";
    let (mut kept, mut rest) = (String::new(), text);
    let is_stamp = |piece: &str| any_among(&words(piece), STAMPS);
    while let Some((before, (inside, after))) =
        rest.split_once('(').and_then(|(before, tail)| Some((before, tail.split_once(')')?)))
    {
        kept += before;
        kept.extend((!is_stamp(inside)).then(|| format!("({inside})")));
        rest = after;
    }
    (kept + rest).split(' ').take_while(|piece| !is_stamp(piece)).collect::<Vec<_>>().join(" ").trim().to_owned()
}

fn is_idle(word: &str) -> bool {
    among(word, GENERIC)
        || roles::is_commonplace(word)
        || roles::is_total_word(word)
        || among(word, "year ano annee month mes mois season")
}

/// A ground of the pipeline that the text mentions, or what follows "Ground:".
fn stated_ground(text: &str, rest: &[String], with: Setting) -> Option<String> {
    let labelled = text.split_once(':').filter(|(label, _)| roles::GROUND.rank(&words(label)).is_some());
    let labelled = labelled
        .and_then(|(_, name)| name.split([';', '|', ':']).next())
        .map(str::trim)
        .filter(|name| !name.is_empty());
    let listed = &with.rules.grounds;
    let spans = (1..=rest.len().min(8)).rev().flat_map(|length| rest.windows(length));
    let mut found: Vec<u32> = spans.filter_map(|span| listed.find(&span.join(" "))).collect();
    found.dedup();
    // "North Bank" must not be found in "North Bank Deep".
    let whole =
        |id: &u32| bare_name(text).is_none_or(|name| listed.find(&name) == Some(*id) || text.contains([',', ':', '-']));
    match found.as_slice() {
        [only] if whole(only) && labelled.is_none() => Some(listed.name(*only).to_owned()),
        _ => labelled.map(String::from),
    }
}

/// The short name that is left once years, months and generic words are taken from the ends of a text.
fn bare_name(text: &str) -> Option<String> {
    let pieces: Vec<&str> = text.split([' ', '_']).filter(|piece| !piece.is_empty()).collect();
    let is_spare = |piece: &&str| {
        let (when, rest) = date::mentioned(piece);
        let numbers_a_place = when == When::default()
            && piece.len() <= 2
            && piece.starts_with(|c: char| c.is_alphanumeric())
            && pieces.len() > 1;
        rest.iter().all(|word| is_idle(word)) && !numbers_a_place
    };
    let first = pieces.iter().position(|piece| !is_spare(piece) && !among(piece, "de of"))?;
    let mut last = pieces.iter().rposition(|piece| !is_spare(piece))?;
    if last + 1 < pieces.len() && among(pieces[last], "del de") {
        last += 1;
    }
    let name = pieces[first..=last].join(" ");
    let all = words(&name);
    let is_name = all.len() <= 5
        && !name.contains(':')
        && !all.iter().any(|word| roles::is_other_measure(word))
        && !any_among(&all, NOT_A_GROUND)
        && !any_among(&all, "no sin pas closed veda");
    (is_name && !all.iter().all(|word| is_idle(word))).then(|| name.trim_matches([',', '-', ' ']).to_owned())
}
