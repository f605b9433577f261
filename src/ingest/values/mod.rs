//! Cells to values: each file here knows one way in which people write things down.

pub(crate) mod date;
pub(crate) mod grade;
pub(crate) mod number;
pub(crate) mod species;
pub(crate) mod unit;

use crate::names::among;

/// Text that says that there is no value.
pub(crate) fn is_missing(text: &str) -> bool {
    text.len() <= 12
        && among(&text.to_ascii_lowercase().replace(' ', ""), "na n/a n.a. #n/a null nan nd n/d n.d. s/d . ?")
}

/// A dash, which in a wide table means none.
pub(crate) fn is_dash(text: &str) -> bool {
    text.chars().all(|c| "-–—−".contains(c))
}
