//! Telling queen conch meat from everything else that is landed.

use crate::names::{any_among, key, words};

const CONCH: [&str; 24] = [
    "queen conch",
    "conch",
    "pink conch",
    "Strombus gigas",
    "Aliger gigas",
    "Lobatus gigas",
    "Eustrombus gigas",
    "S. gigas",
    "A. gigas",
    "L. gigas",
    "COO",
    "caracol",
    "caracol pala",
    "caracol de pala",
    "caracol rosado",
    "caracol reina",
    "carrucho",
    "botuto",
    "cobo",
    "cobo rosado",
    "cambute",
    "karkó",
    "lambi",
    "strombe rosé",
];
const CONCH_WORDS: &str = "conch conchs caracol caracoles carrucho botuto cobo cambute karko lambi lambis gigas";
/// Enough of the region's other catch to know a sheet or a column that is not about conch.
const OTHER_WORDS: &str = "lobster lobsters langosta langostas langouste langoustes finfish pescado pescados peces escama \
    poisson poissons snapper pargo vivaneau grouper mero merou whelk whelks burgao burgo octopus pulpo poulpe crab crabs \
    cangrejo crabe shrimp camaron crevette urchin erizo oursin tuna atun thon milk horse hawkwing cucumber pepino holothurie \
    lionfish parrotfish kingfish";
const NOT_MEAT: &str = "shell shells concha conchas coquille coquilles coquillage coquillages operculum opercula operculums \
    operculo operculos opercule opercules pearl pearls perla perlas perle perles";
const TRIMMINGS: &str = "trimming trimmings recortes parures";
const MEAT_WORDS: &str = "meat carne chair de fresh frozen linnaeus 1758";

#[derive(Debug, Clone)]
pub(crate) struct Species {
    names: Vec<String>,
}

impl Species {
    pub(crate) fn new(added: &[String]) -> Self {
        Self { names: CONCH.iter().copied().chain(added.iter().map(String::as_str)).map(key).collect() }
    }

    /// The whole name must match, so that milk conch is not taken for conch. "Conch, queen" and
    /// "Queen conch (Strombus gigas)" do.
    pub(crate) fn is_conch(&self, name: &str) -> bool {
        let matches = |part: &str| {
            let mut words: Vec<String> =
                words(part).into_iter().filter(|word| !crate::names::among(word, MEAT_WORDS)).collect();
            let forwards = words.concat();
            words.reverse();
            [key(part), forwards.trim_end_matches('s').to_owned(), forwards, words.concat()]
                .iter()
                .any(|name| self.names.contains(name))
        };
        let parts = || {
            name.split(['(', ')', '/', '-'])
                .filter(|part| words(part).iter().any(|word| !crate::names::among(word, MEAT_WORDS)))
        };
        matches(name) || matches(&name.replace(['(', ')'], " ")) || (parts().count() > 0 && parts().all(matches))
    }

    /// The words that follow or precede a name for conch, if they only say how it was cleaned: "Conch (dirty)".
    pub(crate) fn grade_beside_name(&self, name: &str) -> Option<String> {
        let is_of_grade = |word: &String| super::grade::is_grade_word(word) || word.parse::<u8>().is_ok();
        let (grade, rest): (Vec<String>, Vec<String>) = words(name).into_iter().partition(is_of_grade);
        let says_grade = grade.iter().any(|word| word == "%" || word.len() > 3) && !is_not_meat(&grade);
        (says_grade && self.is_conch(&rest.join(" "))).then(|| grade.join(" "))
    }

    /// Whether a name that was left out is so like a conch name that it may be a slip.
    pub(crate) fn resembles_conch(&self, name: &str) -> bool {
        let (all, name) = (words(name), key(name));
        let is_qualified = mentions_conch(&all) && !mentions_other(&all) && !is_not_meat(&all);
        is_qualified
            || self.names.iter().any(|known| {
                known.len() > 4 && name.len() < 40 && strsim::damerau_levenshtein(known, &name) <= known.len() / 5
            })
    }
}

pub(crate) fn mentions_conch(words: &[String]) -> bool {
    any_among(words, CONCH_WORDS)
}

pub(crate) fn is_conch_word(word: &str) -> bool {
    word == "queen" || crate::names::among(word, CONCH_WORDS)
}

pub(crate) fn mentions_other(words: &[String]) -> bool {
    any_among(words, OTHER_WORDS)
        || words.windows(2).any(|pair| any_among(&pair[..1], "other otras otros autres"))
        || matches!(words, [first, ..] if first == "fish")
}

/// Shells, opercula, pearls, and trimmings, which the grades' factors already allow for. "In shell" and "sin concha" describe meat.
pub(crate) fn is_not_meat(words: &[String]) -> bool {
    any_among(words, TRIMMINGS)
        || (any_among(words, NOT_MEAT)
            && !any_among(words, "in with without out off removed con sin en avec sans meat carne chair"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_whole_name_must_match() {
        let species = Species::new(&["guarura".to_owned()]);
        for name in
            ["QUEEN CONCH", "Conch, queen", "Queen conch (Strombus gigas)", "karko", "Lambis", "Conch meat", "Guarura"]
        {
            assert!(species.is_conch(name), "{name}");
        }
        for name in [
            "Milk conch",
            "conch shells",
            "caracol negro",
            "Strombus costatus",
            "Conch (milk)",
            "meat",
            "conch/lobster",
        ] {
            assert!(!species.is_conch(name), "{name}");
        }
    }
}
