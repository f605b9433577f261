//! The repeated-measures analysis as text.

use super::growth::sentences;
use super::print;
use crate::report::sections::repeated::{pair_row, summary, test_rows};
use crate::stats::repeated::RepeatedMeasures;
use crate::wording::Wording;

pub(super) fn text(years: &[i32], result: &RepeatedMeasures) -> String {
    let words = Wording::english();
    let mut text = sentences(&summary(years, result));
    let tests = test_rows(result, words);
    if !tests.is_empty() {
        text += &print::table(["Effect", "Pillai", "F", "df", "p"], tests);
    }
    let pairs = result.pairs.iter().map(|pair| pair_row(years, pair, words));
    text + &print::table(["From", "To", "Change per ha", "95% interval", "p (Bonferroni)"], pairs)
}
