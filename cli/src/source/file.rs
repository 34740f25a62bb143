//! Reads and parses source files, and finds a span in them again.

use std::fmt;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use proc_macro2::{Span, TokenStream, TokenTree};
use serde::Serialize;

use crate::outcome::Problem;

const MOST_BYTES: u64 = 16 << 20;
/// Of brackets, and of the tokens without a `;` or a `,` between them, that stand around any one place.
const DEEPEST: usize = 10_000;

pub(crate) struct File {
    pub(crate) path: PathBuf,
    /// Without a byte-order mark, and with `\n` for `\r\n`, as rustc reads it.
    pub(crate) text: String,
    /// What its spans call it.
    id: String,
}

/// A stretch of a file.
#[derive(Clone, Serialize)]
pub(crate) struct Place {
    #[serde(skip)]
    pub(crate) file: Rc<File>,
    #[serde(skip)]
    pub(crate) bytes: Range<usize>,
    pub(crate) path: String,
    line: usize,
    column: usize,
}

impl Place {
    pub(super) fn new(file: &Rc<File>, bytes: Range<usize>) -> Self {
        let [start, end] = [bytes.start, bytes.end].map(|at| file.text.floor_char_boundary(at));
        let (before, here) = (&file.text[..start], std::env::current_dir().unwrap_or_default());
        Self {
            file: file.clone(),
            bytes: start..end.max(start),
            path: file.path.strip_prefix(here).unwrap_or(&file.path).display().to_string(),
            line: 1 + before.matches('\n').count(),
            column: 1 + before.chars().rev().take_while(|&c| c != '\n').count(),
        }
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}:{}", self.path, self.line, self.column)
    }
}

/// `None` for a span that is in none of the files.
pub(super) fn locate(files: &[Rc<File>], span: Span) -> Option<Place> {
    let id = span.file();
    files.iter().find(|file| file.id == id).map(|file| Place::new(file, span.byte_range()))
}

pub(super) fn parse(path: &Path) -> Result<(Rc<File>, syn::File), Problem> {
    let text = read(path).map_err(|cause| format!("cannot read `{}`: {cause}", path.display()))?;
    let tokens = text.parse::<TokenStream>();
    let first = tokens
        .as_ref()
        .map_or_else(|error| Some(error.span()), |tokens| Some(tokens.clone().into_iter().next()?.span()));
    let file =
        Rc::new(File { path: path.to_owned(), id: first.map(|span| span.file()).unwrap_or_default(), text });
    let problem = |span: Span, cause: &dyn fmt::Display| Problem {
        message: format!("`{}` does not parse: {cause}", path.display()),
        place: locate(std::slice::from_ref(&file), span)
            .or_else(|| Some(Place::new(&file, usize::MAX..usize::MAX))),
    };
    let tokens = tokens.map_err(|error| {
        problem(error.span(), &"a bracket, a quote or a comment is not closed, or a character is stray")
    })?;
    if let Some(span) = too_deep(&tokens) {
        return Err(problem(span, &format_args!("it nests more than {DEEPEST} tokens deep")));
    }
    let syntax = syn::parse2(tokens).map_err(|error| problem(error.span(), &error))?;
    Ok((file, syntax))
}

fn read(path: &Path) -> Result<String, String> {
    let metadata = path.metadata().map_err(|error| error.to_string())?;
    if !metadata.is_file() || metadata.len() > MOST_BYTES {
        return Err(format!("it is not a plain file of at most {} MiB", MOST_BYTES >> 20));
    }
    let text =
        String::from_utf8(std::fs::read(path).map_err(|error| error.to_string())?).map_err(|error| {
            let valid = &error.as_bytes()[..error.utf8_error().valid_up_to()];
            format!(
                "line {} is not UTF-8, as Rust source must be",
                valid.split(|&byte| byte == b'\n').count()
            )
        })?;
    let text = text.trim_start_matches('\u{feff}').replace("\r\n", "\n");
    let is_script = text.strip_prefix("#!").is_some_and(|rest| !rest.trim_start().starts_with('['));
    Ok(if is_script { text.replacen("#!", "//", 1) } else { text })
}

/// The first token at which the parser could run out of stack.
fn too_deep(tokens: &TokenStream) -> Option<Span> {
    let (mut open, mut after_literal) = (vec![(tokens.clone().into_iter(), 0usize, 0)], false);
    while let (brackets, Some((tokens, around, depth))) = (open.len(), open.last_mut()) {
        let Some(token) = tokens.next() else {
            open.pop();
            continue;
        };
        *depth += 1;
        let is_operator = after_literal;
        after_literal = matches!(token, TokenTree::Literal(_))
            || (after_literal && matches!(&token, TokenTree::Punct(it) if it.as_char() == '<'));
        match &token {
            _ if brackets.max(*depth) > DEEPEST => return Some(token.span()),
            // A comma does not end `Map<A, Map<…` or `|a, b| |c, …`.
            TokenTree::Punct(punct) if matches!(punct.as_char(), '<' | '|') => {
                *around += usize::from(!is_operator)
            }
            TokenTree::Punct(punct) if matches!(punct.as_char(), '>') => *around = around.saturating_sub(1),
            TokenTree::Punct(punct) if matches!(punct.as_char(), ';' | ',' | '#') => *depth = *around,
            TokenTree::Ident(word)
                if ["fn", "impl", "struct", "enum", "mod"].iter().any(|item| word == item) =>
            {
                *depth = *around;
            }
            TokenTree::Group(group) => {
                let depth = *depth;
                open.push((group.stream().into_iter(), depth, depth));
            }
            _ => {}
        }
    }
    None
}
