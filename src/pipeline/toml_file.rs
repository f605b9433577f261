//! Settings files, with every misspelt key reported in one pass.

use std::path::Path;

use serde::de::DeserializeOwned;

use crate::error::{Error, Result};
use crate::ingest::grid::read_text;
use crate::names::suggestion;

pub(crate) fn read<T: DeserializeOwned>(path: &Path) -> Result<T> {
    let (settings, faults) = parse(&read_text(path)?, path);
    Error::all(faults)?;
    settings.ok_or_else(|| Error::new("cannot be read", "Check the file.").at(path.display()))
}

/// After an unknown key or a wrong value, the line is dropped and the rest is read, so that the caller can check more.
pub(crate) fn parse<T: DeserializeOwned>(text: &str, path: &Path) -> (Option<T>, Vec<Error>) {
    const MOST_FAULTS: usize = 30;
    const MOST_MENDED: usize = 1000;
    let (mut text, mut faults, mut mended) = (text.to_owned(), Vec::new(), 0);
    loop {
        let cause = match toml::from_str::<T>(&text) {
            Ok(settings) => return (Some(settings), faults),
            Err(cause) => cause,
        };
        let at = text.floor_char_boundary(cause.span().map_or(0, |span| span.start));
        let start = text[..at].rfind('\n').map_or(0, |end| end + 1);
        let end = text[at..].find('\n').map_or(text.len(), |length| at + length);
        // Text pasted from Word or a web page has no-break spaces, which nobody can see.
        let is_unquoted = |i: &usize| text[start..*i].matches('"').count() % 2 == 0;
        let spaces: Vec<usize> =
            text[start..end].match_indices('\u{a0}').map(|(i, _)| start + i).take(100).filter(is_unquoted).collect();
        if !spaces.is_empty() && mended < MOST_MENDED {
            spaces.into_iter().for_each(|i| text.replace_range(i..i + 2, "  "));
            mended += 1;
            continue;
        }
        let (line, is_missing) = (text[start..end].trim(), cause.message().starts_with("missing field"));
        // A key that is missing because its misspelling was dropped has been reported already.
        if !is_missing || faults.is_empty() {
            faults.push(explain(cause.message(), line).at(format!(
                "{}, line {}",
                path.display(),
                text[..at].matches('\n').count() + 1
            )));
        }
        let stands_alone = line.contains('=') && toml::from_str::<toml::Table>(line).is_ok();
        if is_missing || !stands_alone || faults.len() >= MOST_FAULTS {
            return (None, faults);
        }
        text.replace_range(start..end, "");
    }
}

fn explain(message: &str, line: &str) -> Error {
    let quoted: Vec<&str> = message.split('`').skip(1).step_by(2).collect();
    let shown: String = line.chars().take(100).collect();
    match quoted.split_first() {
        Some((found, known)) if message.starts_with("unknown") => {
            let kind = if message.starts_with("unknown field") { "setting" } else { "choice" };
            Error::new(
                format!("\"{found}\" is not a {kind} here"),
                format!("{}The {kind}s are: {}.", suggestion(found, known.iter().copied()), known.join(", ")),
            )
        }
        Some((key, _)) if message.starts_with("missing field") => {
            Error::new(format!("\"{key}\" is missing"), "Add it; `lambi init` writes a commented example.")
        }
        _ if line.contains('\\') => {
            Error::new(format!("{message}: {shown}"), "Write a path with / between folders, or between single quotes.")
        }
        _ if line.contains(['“', '”', '‘', '’']) => {
            Error::new(format!("curly quotes: {shown}"), "Type straight quotes (\"), in Notepad and not in Word.")
        }
        _ => Error::new(
            format!("{message}: {shown}"),
            "Text goes in quotes, a list in [brackets], and a number has a decimal point and no thousands mark.",
        ),
    }
}
