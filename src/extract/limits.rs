//! What is refused before it reaches the parser, which has no limits of its own.

use ruff_python_ast::token::TokenKind;
use ruff_python_parser::{Mode, lexer};

use super::Unreadable;

pub const MAX_FILE_BYTES: u64 = 32 << 20;

/// Bounds time and memory where a file within the size limit is nothing but names and commas.
const MAX_TOKENS: usize = 3_000_000;

/// How far one expression may nest or chain. CPython gives up at a tenth of this or less.
const MAX_DEPTH: usize = 100_000;

/// Enough for one level of walking and dropping a tree, in an unoptimized build too.
const STACK_PER_LEVEL: usize = if cfg!(debug_assertions) { 4096 } else { 1024 };

pub fn check_size(bytes: u64) -> Result<(), Unreadable> {
    if bytes > MAX_FILE_BYTES {
        Err(Unreadable::new(format!(
            "is larger than the limit of {} MiB for one file",
            MAX_FILE_BYTES >> 20
        )))
    } else {
        Ok(())
    }
}

/// Runs `work` on a stack that is large enough for any syntax tree of `text`.
pub fn within_depth<T>(text: &str, work: impl FnOnce() -> T) -> Result<T, Unreadable> {
    let bound = depth_bound(text);
    let depth = if bound > MAX_DEPTH { token_depth(text)? } else { bound };
    let needed = (1 << 20) + depth * STACK_PER_LEVEL;
    Ok(stacker::maybe_grow(needed, needed, work))
}

/// A bound that spares most files the lexer: each level takes a symbol or at least three bytes.
fn depth_bound(text: &str) -> usize {
    let is_symbol = |byte: u8| {
        (b'%'..=b'/').contains(&byte)
            | (b'<'..=b'@').contains(&byte)
            | (b'['..=b'^').contains(&byte)
            | (b'{'..=b'~').contains(&byte)
    };
    // Counting in blocks that fit a byte lets the compiler use vector instructions.
    let symbols = text.as_bytes().chunks(128).map(|block| {
        usize::from(block.iter().fold(0u8, |count, &byte| count + u8::from(is_symbol(byte))))
    });
    text.len() / 4 + symbols.sum::<usize>()
}

/// The most operators and open brackets that stand above any one token.
fn token_depth(text: &str) -> Result<usize, Unreadable> {
    let mut lexer = lexer::lex(text, Mode::Module);
    let mut enclosing = Vec::new();
    let (mut depth, mut deepest, mut lambdas) = (0usize, 0, 0);
    // A chain that goes on after a bracket closes puts what was inside further down.
    let mut carried = 0usize;
    for _ in 0..MAX_TOKENS {
        match lexer.next_token() {
            TokenKind::EndOfFile => return Ok(deepest),
            TokenKind::Lpar | TokenKind::Lsqb | TokenKind::Lbrace => {
                enclosing.push((depth + 1, carried));
                (depth, carried) = (depth + 1, 0);
            }
            TokenKind::Rpar | TokenKind::Rsqb | TokenKind::Rbrace => {
                let (outer, before) = enclosing.pop().unwrap_or_default();
                (depth, carried) = (outer, before.max((depth + carried).saturating_sub(outer)));
            }
            TokenKind::Newline | TokenKind::Semi => (depth, carried, lambdas) = (0, 0, 0),
            TokenKind::Lambda => (depth, lambdas) = (depth + 1, lambdas + 1),
            TokenKind::Colon if lambdas > 0 => lambdas -= 1,
            TokenKind::Comma if lambdas == 0 => {
                let base = enclosing.last().map_or(0, |(base, _)| *base);
                (depth, carried) = (base, carried.max(depth.saturating_sub(base)));
            }
            kind if kind.is_operator() || kind.is_non_soft_keyword() => depth += 1,
            _ => {}
        }
        deepest = deepest.max(depth + carried);
        if deepest > MAX_DEPTH {
            return Err(Unreadable::new(format!(
                "has an expression that nests or chains deeper than the limit of {MAX_DEPTH} levels"
            )));
        }
    }
    Err(Unreadable::new(format!("is longer than the limit of {MAX_TOKENS} tokens for one file")))
}
