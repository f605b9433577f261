//! Typst source to PDF: in this process with embedded fonts, or by an installed program.

use std::collections::BTreeSet;
use std::path::Path;
use std::process::{Command, Stdio};
use std::sync::LazyLock;

use typst::diag::{FileError, FileResult, SourceDiagnostic};
use typst::foundations::{Bytes, Datetime, Duration};
use typst::syntax::{FileId, RootedPath, Source, VirtualPath, VirtualRoot};
use typst::text::{Font, FontBook};
use typst::utils::LazyHash;
use typst::{Library, LibraryExt, World, WorldExt};
use typst_layout::PagedDocument;

use super::Bundle;
use crate::error::{Error, Result};

static LIBRARY: LazyLock<LazyHash<Library>> = LazyLock::new(|| LazyHash::new(Library::default()));
static FONTS: LazyLock<Vec<Font>> =
    LazyLock::new(|| typst_assets::fonts().flat_map(|data| Font::iter(Bytes::new(data))).collect());
static BOOK: LazyLock<LazyHash<FontBook>> = LazyLock::new(|| LazyHash::new(FontBook::from_fonts(FONTS.iter())));

const REMEDY: &str =
    "If the templates or the logo are your own, correct them; `lambi templates` writes the built-in ones.";

/// A template sees its bundle and nothing else: no disk, no network and no clock.
struct Sealed {
    main: FileId,
    files: Vec<(FileId, Bytes)>,
    sources: Vec<Source>,
}

impl Sealed {
    fn new(bundle: &Bundle) -> Option<Self> {
        let id = |name: &str| Some(RootedPath::new(VirtualRoot::Project, VirtualPath::new(name).ok()?).intern());
        let (mut files, mut sources) = (Vec::new(), Vec::new());
        for (name, content) in &bundle.files {
            files.push((id(name)?, Bytes::new(content.clone())));
            if name.ends_with(".typ") {
                sources.push(Source::new(id(name)?, String::from_utf8_lossy(content).into_owned()));
            }
        }
        Some(Self { main: id(bundle.main)?, files, sources })
    }

    fn describe(&self, fault: &SourceDiagnostic) -> Option<String> {
        let source = self.source(fault.span.id()?).ok()?;
        let line = source.lines().byte_to_line(self.range(fault.span)?.start)? + 1;
        Some(format!("{}, line {line}: {}", source.id().vpath().get_without_slash(), fault.message))
    }
}

fn missing(id: FileId) -> FileError {
    FileError::NotFound(id.vpath().get_without_slash().into())
}

impl World for Sealed {
    fn library(&self) -> &LazyHash<Library> {
        &LIBRARY
    }

    fn book(&self) -> &LazyHash<FontBook> {
        &BOOK
    }

    fn main(&self) -> FileId {
        self.main
    }

    fn source(&self, id: FileId) -> FileResult<Source> {
        self.sources.iter().find(|source| source.id() == id).cloned().ok_or_else(|| missing(id))
    }

    fn file(&self, id: FileId) -> FileResult<Bytes> {
        self.files.iter().find(|file| file.0 == id).map(|file| file.1.clone()).ok_or_else(|| missing(id))
    }

    fn font(&self, index: usize) -> Option<Font> {
        FONTS.get(index).cloned()
    }

    fn today(&self, _: Option<Duration>) -> Option<Datetime> {
        None
    }
}

pub(crate) fn built_in(bundle: &Bundle) -> Result<Vec<u8>> {
    let failed = |why: String| Error::new(format!("cannot be set: {why}"), REMEDY).at(&bundle.pdf);
    let world = Sealed::new(bundle).ok_or_else(|| failed("a file has a name that Typst refuses".to_owned()))?;
    let document = typst::compile::<PagedDocument>(&world).output;
    document.and_then(|document| typst_pdf::pdf(&document, &typst_pdf::PdfOptions::default())).map_err(|faults| {
        let described = faults.iter().map(|fault| world.describe(fault).unwrap_or_else(|| fault.message.to_string()));
        failed(described.collect::<Vec<_>>().join("; "))
    })
}

/// The letters of a report that no built-in font has.
pub(crate) fn unprintable(bundle: &Bundle) -> BTreeSet<char> {
    let texts = bundle.files.iter().filter(|(name, _)| name.ends_with(".json"));
    let mut letters = BTreeSet::new();
    texts.for_each(|(_, bytes)| {
        letters.extend(String::from_utf8_lossy(bytes).chars().filter(|c| !c.is_ascii() && c.is_alphanumeric()))
    });
    letters.retain(|&letter| !FONTS.iter().any(|font| font.info().coverage.contains(letter.into())));
    letters
}

/// `folder` already holds the bundle's files.
pub(crate) fn by_program(program: &Path, folder: &Path, main: &str) -> Result<Vec<u8>> {
    let (source, target) = (folder.join(main), folder.join("by-program.pdf"));
    let mut command = Command::new(program);
    // A fixed time keeps the bytes the same from run to run.
    command.arg("compile").args([&source, &target]).env("SOURCE_DATE_EPOCH", "0").stdin(Stdio::null());
    let output = command.output().map_err(|cause| {
        Error::new(format!("cannot be started: {cause}"), "Name the typst program, or leave out --typst.")
            .at(program.display())
    })?;
    let pdf = std::fs::read(&target).ok().filter(|pdf| output.status.success() && pdf.starts_with(b"%PDF"));
    pdf.ok_or_else(|| {
        let said = String::from_utf8_lossy(&output.stderr);
        Error::new(format!("made no PDF of {main}: {}", said.trim()), "Use typst 0.15 or later, or leave out --typst.")
            .at(program.display())
    })
}
