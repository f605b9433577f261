//! Bytes to text with `\n` line ends.

use encoding_rs::{Encoding, MACINTOSH, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::error::{Error, Result};

/// The letters that English, Spanish and French add to ASCII, and the marks that their tables use.
const EXPECTED: &str = "áéíóúñüàâçèêëîïôùûœÁÉÍÓÚÑÜÀÂÇÈÊÎÔ°º²\u{a0}";

/// Code page 850 from 0x80, as far as its letters go: Excel's "CSV (MS-DOS)".
const DOS_LETTERS: &str = "ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜø£Ø×ƒáíóúñÑªº¿";

pub(crate) fn decode(bytes: Vec<u8>, label: Option<&str>) -> Result<String> {
    let mut text = if let Some(text) = utf32(&bytes) {
        text
    } else if let Some((encoding, mark)) = Encoding::for_bom(&bytes).filter(|(found, _)| *found != encoding_rs::UTF_8) {
        encoding.decode_without_bom_handling(&bytes[mark..]).0.into_owned()
    } else if let Some(label) = label {
        let unknown = || Error::new(format!("\"{label}\" is not an encoding"), "Try utf-8, utf-16 or windows-1252.");
        Encoding::for_label(label.as_bytes()).ok_or_else(unknown)?.decode(&bytes).0.into_owned()
    } else if let Some(encoding) = unmarked_utf16(&bytes) {
        encoding.decode_without_bom_handling(&bytes).0.into_owned()
    } else {
        String::from_utf8(bytes).unwrap_or_else(|invalid| legacy(invalid.as_bytes()))
    };
    text.truncate(text.trim_end_matches(['\0', '\u{1a}']).len());
    if text.contains('\0') {
        return Err(Error::new(
            "this is not a table: it holds binary data",
            "Save it as a workbook (.xlsx) or as CSV.",
        ));
    }
    if text.contains('\u{feff}') {
        text.retain(|c| c != '\u{feff}');
    }
    Ok(if text.contains('\r') { plain_line_ends(text) } else { text })
}

/// In place, since the text may be most of the memory in use.
fn plain_line_ends(text: String) -> String {
    let mut bytes = text.into_bytes();
    let lone_returns_end_lines = !bytes.contains(&b'\n');
    let mut kept = 0;
    for i in 0..bytes.len() {
        let byte = bytes[i];
        let ends_with_feed = matches!(bytes[i + 1..], [b'\n', ..] | [b'\r', b'\n', ..]);
        if byte != b'\r' || lone_returns_end_lines || !ends_with_feed {
            bytes[kept] = if byte == b'\r' { b'\n' } else { byte };
            kept += 1;
        }
    }
    bytes.truncate(kept);
    String::from_utf8(bytes).unwrap_or_default()
}

fn utf32(bytes: &[u8]) -> Option<String> {
    let number: fn([u8; 4]) -> u32 = match bytes {
        [0xff, 0xfe, 0, 0, ..] => u32::from_le_bytes,
        [0, 0, 0xfe, 0xff, ..] => u32::from_be_bytes,
        _ => return None,
    };
    bytes.as_chunks::<4>().0.iter().map(|&unit| char::from_u32(number(unit))).collect()
}

fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let units = bytes[..bytes.len().min(2000)].as_chunks::<2>().0;
    let mostly =
        |zero: usize| 2 * units.iter().filter(|unit| unit[zero] == 0 && unit[1 - zero] != 0).count() > units.len();
    [(1, UTF_16LE), (0, UTF_16BE)].into_iter().find(|(zero, _)| mostly(*zero)).map(|(_, encoding)| encoding)
}

/// The code page under which the text looks most like the three languages; Windows-1252 on a tie.
/// Lines that are valid UTF-8 stay so, because files get pasted together.
fn legacy(bytes: &[u8]) -> String {
    let page = |encoding: &'static Encoding| -> Vec<char> {
        encoding.decode_without_bom_handling(&(128..=255).collect::<Vec<u8>>()).0.chars().collect()
    };
    let dos: Vec<char> = DOS_LETTERS.chars().chain(std::iter::repeat('\u{fffd}')).take(128).collect();
    let lines = || bytes.split_inclusive(|&byte| byte == b'\n').map(|line| (line, str::from_utf8(line).ok()));
    // Only bytes inside words tell code pages apart: a dash or a quote in one is a letter in another.
    let mut inside_words = [0_usize; 128];
    for pair in lines().filter(|(_, valid)| valid.is_none()).flat_map(|(line, _)| line.windows(3)) {
        if pair[1] >= 128 && pair[0].is_ascii_lowercase() && pair[2].is_ascii_lowercase() && pair[1] != 0x92 {
            inside_words[usize::from(pair[1]) - 128] += 1;
        }
    }
    let fit = |page: &Vec<char>| -> usize {
        page.iter().zip(inside_words).filter(|(c, _)| EXPECTED.contains(**c) && !c.is_uppercase()).map(|(_, n)| n).sum()
    };
    let best = [dos, page(MACINTOSH), page(WINDOWS_1252)].into_iter().max_by_key(fit).unwrap_or_default();
    let mut text = String::with_capacity(bytes.len());
    for (line, valid) in lines() {
        match valid {
            Some(valid) => text += valid,
            None => text
                .extend(line.iter().map(|&byte| if byte < 128 { byte.into() } else { best[usize::from(byte) - 128] })),
        }
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_way_to_save_gives_the_same_text() {
        let utf16: Vec<u8> = "Limón\r\nb\r\n".encode_utf16().flat_map(u16::to_le_bytes).collect();
        let saved: [&[u8]; 6] = [
            "\u{feff}Limón\nb\n".as_bytes(),
            b"Lim\xf3n\r\nb\r\n",
            b"Lim\x97n\rb\r",
            b"Lim\xa2n\r\r\nb\n\x1a",
            &utf16,
            &[b"\xff\xfe", &utf16[..]].concat(),
        ];
        for bytes in saved {
            assert_eq!(decode(bytes.to_vec(), None).unwrap(), "Limón\nb\n");
        }
    }
}
