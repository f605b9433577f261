//! Telling a line that says what the weights are in, "Landings (lb)", from one that only mentions a unit or a grade,
//! "Bought 200 lb ice".

use super::roles;
use crate::ingest::rules::Rules;
use crate::ingest::values::unit::{self, Mention};
use crate::ingest::values::{date, grade, species};
use crate::names::{among, any_among, words};

/// Words that a statement of unit or grade may be made of, beside those of weight.
const STATING: &str = "note notes nota nb b all todos todas tous toutes les los las figures cifras chiffres pesos data datos \
    are is were est sont son estan expressed given shown reported recorded measured weighed expresados expresadas exprimes \
    as at to from here now on onwards below changed unit unidad unite grade grado year ano annee month mes mois season percent pct \
    and y et a al equivalent";
const INTRODUCING: &str = "in en unit units unidad unite grade grado";
/// With these, a clause is about something other than the figures.
const ELSEWHERE: &str = "price prices precio precios prix $ usd paid pagado minimum minimo maximum maximo size talla taille \
    limit limite allocation";
/// What follows one of these is what the figures are not.
const EXCEPTING: &str =
    "converted convertidos convertis exclude excludes excluding except excluye cover covers covering";
const OTHER_MEASURES: &str = "price prices precio precios prix value valor valeur $ usd quota cuota";
const SCALES: [&str; 9] = ["1000", "1 000", "000", "000 000", "1000000", "1 000 000", "100", "10 3", "10 6"];

/// What stands between brackets, dashes and stops, without its years and months.
fn clauses(text: &str) -> Vec<Vec<String>> {
    let parted = text.replace(", ", ";").replace(" - ", ";").replace(". ", ";");
    let clause = |part: &str| {
        let rest = date::mentioned(part).1;
        // A lone letter in a sentence is an initial or an article, unless it stands in brackets or after "in".
        let is_initial = |i: &usize| {
            let is_marked = text.contains(&format!("{})", rest[*i])) || (*i > 0 && among(&rest[i - 1], INTRODUCING));
            rest[*i].len() == 1 && unit::is_mass(&rest[*i]) && !is_marked
        };
        (0..rest.len()).filter(|i| !is_initial(i)).map(|i| rest[i].clone()).collect()
    };
    parted.split(['(', ')', '[', ']', ';', '–', '—']).map(clause).collect()
}

/// "Landings converted from kg to lb" is "landings to lb".
fn without_exception(mut clause: Vec<String>) -> Vec<String> {
    if let Some(start) = clause.iter().position(|word| among(word, EXCEPTING)) {
        let resumes = clause[start..].iter().position(|word| among(word, "to into a en"));
        let end =
            resumes.filter(|_| clause[start].starts_with("convert")).map_or(clause.len(), |length| start + length);
        clause.drain(start..end);
    }
    clause
}

/// A unit that follows a number which is no scale, or the word "per".
fn has_quantity(clause: &[String]) -> bool {
    let is_number = |word: &&String| word.starts_with(|c: char| c.is_ascii_digit());
    (1..clause.len()).filter(|&i| unit::is_named(&clause[i])).any(|i| {
        let before = clause[..i].iter().rev().skip_while(|word| unit::is_unit_word(word) && !is_number(word));
        let mut number: Vec<&str> = before.take_while(is_number).map(String::as_str).collect();
        number.reverse();
        let number = number.join(" ");
        among(&clause[i - 1], "per por par")
            || !(number.is_empty() || among(&number, "103 106") || SCALES.contains(&&*number))
    })
}

/// The unit and the grade that a line states. A title may put them among any other words about the catch.
pub(super) fn stated(text: &str, is_title: bool, rules: &Rules) -> (Mention, Option<String>) {
    let of_catch = |words: &[String]| words.iter().any(|word| roles::is_weight_word(word));
    let all = words(text);
    if any_among(&all, OTHER_MEASURES) && !of_catch(&all) {
        return Default::default();
    }
    let (mut of_unit, mut of_grade) = (Vec::new(), Vec::new());
    let clauses = clauses(text).into_iter().map(without_exception);
    for clause in clauses.filter(|clause| !has_quantity(clause) && !any_among(clause, ELSEWHERE)) {
        let local = rules.grades.mentioned(&clause).map(|name| words(&name)).unwrap_or_default();
        let is_known = |word: &String| among(word, STATING) || roles::is_commonplace(word) || local.contains(word);
        let is_plain = clause.iter().all(is_known);
        let introduced = clause.iter().position(|word| among(word, INTRODUCING)).map_or(&[][..], |i| &clause[i..]);
        let introduced = &introduced[..introduced.iter().take_while(|word| is_known(word)).count()];
        let is_of_catch = is_title && (of_catch(&clause) || species::mentions_conch(&clause));
        let names_unit = is_title && clause.iter().any(|word| unit::is_mass(word));
        of_unit.extend_from_slice(
            if is_plain || (names_unit && (is_of_catch || clause.last().is_some_and(|last| unit::is_mass(last)))) {
                &clause
            } else {
                introduced
            },
        );
        let is_a_share = clause.windows(2).any(|pair| pair[0] == "%" && among(&pair[1], "of des del"));
        let is_graded = is_of_catch || (is_title && grade::unsettled(&clause).is_some());
        if !is_a_share {
            of_grade.extend_from_slice(if is_plain || is_graded { &clause } else { introduced });
        }
    }
    let unit = rules.units.mentioned(&of_unit).filter(|found| found.name.as_deref().is_none_or(unit::is_mass));
    (unit.unwrap_or_default(), rules.grades.mentioned(&of_grade))
}

/// The unit and the grade that a line names at all, apart from amounts and prices.
pub(crate) fn named(text: &str, rules: &Rules) -> (Option<String>, Option<String>) {
    if any_among(&words(text), OTHER_MEASURES) {
        return (None, None);
    }
    let all: Vec<String> = clauses(text).into_iter().filter(|clause| !has_quantity(clause)).flatten().collect();
    (
        rules.units.mentioned(&all).and_then(|unit| unit.name).filter(|name| unit::is_mass(name)),
        rules.grades.mentioned(&all),
    )
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ingest::source::{Cleaning, Conversion};

    fn read(text: &str, is_title: bool) -> String {
        let rules = Rules::new(&Cleaning::default(), &Conversion::default(), [], false).unwrap();
        let (unit, grade) = stated(text, is_title, &rules);
        let scale = unit.scale.map(|scale| scale.to_string());
        [scale, unit.name, grade].into_iter().flatten().collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn statements_are_read() {
        for (text, meaning) in [
            ("Desembarques por banco (kg), 85% limpio", "kg 85%"),
            ("Fisheries Division landings 2020/21 lbs dirty meat", "lb dirty"),
            ("Landings ('000 lb) and value (US$)", "1000 lb"),
            ("Northern Cooperative, in thousands of pounds", "1000 lb"),
            ("Landings converted from kg to pounds", "lb"),
            ("Purchases in t excluding live conch", "t"),
            ("Plant: Northern Unit: lb Grade: 50%", "lb 50%"),
        ] {
            assert_eq!(read(text, true), meaning, "{text}");
        }
        assert_eq!(read("Note: the new scale weighs in kg", false), "kg");
        assert_eq!(read("South Bank (dirty)", false), "dirty");
    }

    #[test]
    fn mentions_are_not() {
        for text in ["Allocation 40 tonnes", "Conch landings reached 25,000 lb", "Minimum meat size 3 oz", "Price (lb)"]
        {
            assert_eq!(read(text, true), "", "{text}");
        }
        for text in ["Bought 200 lb ice", "Anticipo: 50%", "Live juveniles returned", "Figures cover 85% of sites"] {
            assert_eq!(read(text, false), "", "{text}");
        }
    }
}
