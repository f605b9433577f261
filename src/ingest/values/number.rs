//! Numbers written as text, read under both decimal marks so that their column can decide.

use crate::ingest::source::Decimal;
use crate::limits;

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Written {
    with_point: Option<f64>,
    with_comma: Option<f64>,
    /// What follows the number, such as a unit.
    pub(crate) suffix: String,
}

impl Written {
    /// The mark, if only one makes this a number.
    pub(crate) fn evidence(&self) -> Option<Decimal> {
        match (self.with_point, self.with_comma) {
            (Some(_), None) => Some(Decimal::Point),
            (None, Some(_)) => Some(Decimal::Comma),
            _ => None,
        }
    }

    /// As 1,234 is.
    pub(crate) fn is_ambiguous(&self) -> bool {
        matches!((self.with_point, self.with_comma), (Some(a), Some(b)) if a != b)
    }

    /// With no mark settled, whichever reading there is.
    pub(crate) fn value(&self, mark: Option<Decimal>) -> Option<f64> {
        match mark {
            Some(Decimal::Point) => self.with_point,
            Some(Decimal::Comma) => self.with_comma,
            None => self.with_point.or(self.with_comma),
        }
    }
}

pub(crate) fn scan(text: &str) -> Option<Written> {
    if !text.is_ascii() {
        return scan(&deunicode::deunicode(&text.replace('½', " 1/2").replace('¼', " 1/4").replace('¾', " 3/4")));
    }
    let text = text.trim();
    let bracketed = text.strip_prefix('(').and_then(|inner| inner.strip_suffix(')'));
    let (sign, text) = match bracketed.or(text.strip_prefix('-')).or(text.strip_suffix('-')) {
        Some(magnitude) => (-1.0, magnitude.trim()),
        None => (1.0, text.trim_start_matches(['+', '\''])),
    };
    let (text, fraction) = split_fraction(text);
    let end = text.find(|c: char| !(c.is_ascii_digit() || ".,' ".contains(c))).unwrap_or(text.len());
    let (digits, mut suffix) = text.split_at(end);
    let mut exponent = "0";
    if let Some(rest) = suffix.strip_prefix(['e', 'E']) {
        let (power, after) = rest.split_once(' ').unwrap_or((rest, ""));
        if power.parse::<i16>().is_ok() {
            (exponent, suffix) = (power, after);
        }
    }
    // With an exponent there are no thousands, so 1.234e3 is clear.
    let read = |mark, group| {
        plain_digits(digits.trim_end(), mark, group).filter(|_| exponent == "0" || !digits.contains(group))
    };
    let number =
        |plain: String| format!("{plain}e{exponent}").parse::<f64>().ok().map(|value| sign * (value + fraction));
    let value = |mark, group| read(mark, group).and_then(number).filter(|value| value.abs() < limits::NUMBER);
    let written =
        Written { with_point: value('.', ','), with_comma: value(',', '.'), suffix: suffix.trim().to_owned() };
    written.value(None).map(|_| written)
}

/// "12 1/2 lb" is ("12 lb", 0.5).
fn split_fraction(text: &str) -> (std::borrow::Cow<'_, str>, f64) {
    for (written, value) in [(" 1/2", 0.5), (" 1/4", 0.25), (" 3/4", 0.75)] {
        if let Some((whole, rest)) = text.split_once(written)
            && whole.trim().bytes().all(|byte| byte.is_ascii_digit())
            && !rest.starts_with(|c: char| c.is_ascii_digit() || c == '/')
        {
            return (format!("{whole}{rest}").into(), value);
        }
    }
    (text.into(), 0.0)
}

/// The digits as Rust reads them, if they are well formed: thousands come in threes and never after a zero.
fn plain_digits(digits: &str, mark: char, group: char) -> Option<String> {
    let (whole, decimals) = digits.split_once(mark).unwrap_or((digits, ""));
    let all_digits = |part: &str| part.bytes().all(|byte| byte.is_ascii_digit());
    let groups: Vec<&str> = whole.split([group, ' ', '\'']).collect();
    let grouped =
        (1..=3).contains(&groups[0].len()) && !groups[0].starts_with('0') && groups[1..].iter().all(|g| g.len() == 3);
    let valid = all_digits(decimals) && groups.iter().all(|g| all_digits(g)) && (groups.len() == 1 || grouped);
    (valid && whole.len() + decimals.len() > 0).then(|| format!("0{}.{decimals}", groups.concat()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn clear_numbers_are_read() {
        let clear = [
            ("1,268.5 lbs", 1268.5),
            ("1.268,5", 1268.5),
            ("1\u{202f}268,5", 1268.5),
            ("1'268.5", 1268.5),
            ("0,125", 0.125),
            ("1,234,567", 1234567.0),
            ("(40)", -40.0),
            ("−40", -40.0),
            ("1.234E+03", 1234.0),
            ("12½ lb", 12.5),
            ("１２", 12.0),
        ];
        for (text, value) in clear {
            let written = scan(text).unwrap();
            assert_eq!((written.value(None), written.is_ambiguous()), (Some(value), false), "{text}");
        }
    }

    #[test]
    fn unclear_ones_are_not() {
        assert!(scan("1,234").unwrap().is_ambiguous() && scan("12.345").unwrap().is_ambiguous());
        for text in ["12..5", "1,23,4", "12 5", "NaN", "inf", "1e999", "about 12", "#DIV/0!", "-", ""] {
            assert_eq!(scan(text), None, "{text}");
        }
    }
}
