//! What a cell's words suggest about its row, before the row around it is looked at.

use super::roles;
use crate::ingest::grid::Value;
use crate::ingest::values::date;
use crate::names::{among, any_among, words};

const SUM_WORDS: &str = "carried brought ttl cumul acumulado sumatoria";
const STATISTICS: &str = "average avg promedio moyenne mean count minimum maximum median mediana mediane \
    std stdev dev standard deviation desviacion estandar ecart variance";
const OTHER_ROWS: &str =
    "fishers pescadores pecheurs boats vessels trips difference diferencia change variation % last previous";
const TOTAL_PADDING: &str = "grand gran general generale sub sous for to date year ano annee month monthly mes mensual mois \
    mensuel daily day diario weekly week page all season temporada forward quarter q trimestre trips por par rows \
    yr stratum strate estrato site station licensed registered active";

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Label {
    Other,
    /// "Ground:"
    Caption,
    /// Dashes, dots and rules.
    Filler,
    /// "Subtotal 2021": nothing but a total's name.
    Total,
    /// "Average", but also a state of the sea, or a stratum called "Moyenne".
    Statistic,
    /// "Total North Bank", but also a boat called "Total Eclipse".
    PerhapsTotal,
    /// "All banks" and "National", which is also a market and a cooperative.
    Everywhere,
    /// "Whole fleet" and "Both banks", but also a village called "All Saints".
    Collective,
    /// "Quota", "Exports", "of which": figures that are not more catch.
    OtherMeasure,
}

pub(super) fn label(value: &Value, is_figure: bool) -> Label {
    let Some(text) = value.text().filter(|text| !is_figure && text.len() < 100) else { return Label::Other };
    match label_of(text) {
        Label::Other if text.ends_with(':') => Label::Caption,
        label => label,
    }
}

fn label_of(text: &str) -> Label {
    if !text.contains(char::is_alphanumeric) {
        return Label::Filler;
    }
    let lower = deunicode::deunicode(text).to_lowercase();
    if text == "Σ" || among(lower.trim_start_matches("balance "), "b/f c/f b/fwd c/fwd") {
        return Label::Total;
    }
    // Most cells are codes, which need not be taken apart.
    if !lower.as_bytes().windows(3).any(|three| three.iter().all(u8::is_ascii_alphabetic)) && !lower.contains(' ') {
        return Label::Other;
    }
    let all = words(text);
    if roles::means_everywhere(&all) {
        return Label::Everywhere;
    }
    let is_total = |word: &String| roles::is_total_word(word) || among(word, SUM_WORDS);
    let idle = |word: &String| {
        is_total(word)
            || among(word, STATISTICS)
            || among(word, TOTAL_PADDING)
            || roles::is_commonplace(word)
            || date::month_named(word).is_some()
    };
    let everything = all.len() <= 3
        && any_among(&all[..all.len().min(1)], "all todos todas tous toutes")
        && (all.len() == 1 || any_among(&all, "years months vessels boats grades species gears fleets plants"));
    let measures =
        |word: &String| roles::is_other_measure(word) || roles::is_export_word(word) || among(word, OTHER_ROWS);
    let is_a_part =
        ["of which", "dont ", "de los cuales", "de las cuales"].iter().any(|start| lower.starts_with(start));
    if everything || all.concat() == "total" || (all.iter().any(is_total) && all.iter().all(idle)) {
        Label::Total
    } else if any_among(&all, STATISTICS) && all.iter().all(idle) && all.concat() != "standard" {
        Label::Statistic
    } else if all.iter().any(|word| roles::is_total_word(word)) || lower.starts_with("number of") {
        Label::PerhapsTotal
    } else if is_a_part
        || (all.iter().any(measures)
            && all.iter().all(|word| measures(word) || word == "us" || idle(word))
            && !all[0].starts_with(char::is_numeric))
    {
        Label::OtherMeasure
    } else if all.len() <= 4
        && any_among(&all, "all whole entire both combined toda todo todas todos ambos tous toutes ensemble")
    {
        Label::Collective
    } else {
        Label::Other
    }
}
