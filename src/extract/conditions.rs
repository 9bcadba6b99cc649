//! What can be told of an `if` test without running anything.

use std::hash::BuildHasher;

use ruff_python_ast as ast;
use rustc_hash::FxBuildHasher;

use super::lower::{Source, name_of, string_of, tail_of};
use crate::model::summary::Platform;

/// When a branch runs.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum When {
    Always,
    Sometimes,
    TypeCheckingOnly,
    /// On Python versions below some bound.
    OlderPython,
    NewerPython,
    Never,
}

impl When {
    /// When the `else` branch runs.
    pub fn otherwise(self) -> Self {
        match self {
            Self::Always => Self::Never,
            Self::Sometimes => Self::Sometimes,
            Self::TypeCheckingOnly | Self::Never => Self::Always,
            Self::OlderPython => Self::NewerPython,
            Self::NewerPython => Self::OlderPython,
        }
    }
}

/// A test in a form that negating it does not change.
pub struct Question {
    key: String,
    /// The test holds where the usual definition is: a feature is there, and the platform is no
    /// special one.
    pub holds_usually: bool,
    /// It asks for one special platform, and nothing else.
    is_of_platform: bool,
}

impl Question {
    pub fn of(source: &Source, test: &ast::Expr) -> Self {
        let (key, is_affirmed) = match test {
            ast::Expr::UnaryOp(unary) if unary.op.is_not() => {
                let inner = Self::of(source, &unary.operand);
                return Self { holds_usually: !inner.holds_usually, ..inner };
            }
            ast::Expr::Compare(compare)
                if let ([op], [right]) = (&*compare.ops, &*compare.comparators) =>
            {
                let is_denied =
                    matches!(op, ast::CmpOp::NotEq | ast::CmpOp::NotIn | ast::CmpOp::Is);
                let op = if is_denied { op.negate() } else { *op };
                (
                    format!("{} {op} {}", source.lower(&compare.left), source.lower(right)),
                    !is_denied,
                )
            }
            other => (source.lower(other).to_string(), true),
        };
        let is_special =
            key.to_ascii_lowercase().split(|letter: char| !letter.is_alphanumeric()).any(|word| {
                [
                    "win",
                    "win32",
                    "windows",
                    "nt",
                    "cygwin",
                    "darwin",
                    "macos",
                    "java",
                    "pypy",
                    "emscripten",
                    "wasi",
                ]
                .contains(&word)
            });
        let asks_once = !test.is_bool_op_expr() && !key.contains("hasattr");
        Self {
            key,
            holds_usually: is_affirmed != is_special,
            is_of_platform: is_special && asks_once,
        }
    }

    /// What one outcome says of the platform.
    pub fn platform(&self, holds: bool) -> Option<Platform> {
        self.is_of_platform.then_some(if holds == self.holds_usually {
            Platform::Usual
        } else {
            Platform::Special
        })
    }

    /// Names the branch for one outcome, inside the branch `outer`.
    pub fn branch(&self, outer: u32, holds: bool) -> u32 {
        FxBuildHasher.hash_one((outer, &self.key, holds == self.holds_usually)) as u32
    }
}

/// When the branch under `test` runs, and when its `else` does.
pub fn branches(test: &ast::Expr) -> (When, When) {
    let when = match test {
        ast::Expr::UnaryOp(unary) if unary.op.is_not() => {
            let (then, otherwise) = branches(&unary.operand);
            return (otherwise, then);
        }
        ast::Expr::BoolOp(chain) if chain.op.is_and() => {
            let known = chain
                .values
                .iter()
                .map(|value| branches(value).0)
                .find(|when| matches!(when, When::Never | When::TypeCheckingOnly));
            known.unwrap_or(When::Sometimes)
        }
        ast::Expr::BooleanLiteral(literal) => {
            [When::Never, When::Always][usize::from(literal.value)]
        }
        ast::Expr::Compare(compare) => comparison(compare),
        ast::Expr::Name(_) | ast::Expr::Attribute(_) => {
            match tail_of(test)
                .map(|name| name.trim_start_matches('_').to_ascii_uppercase())
                .as_deref()
            {
                Some("TYPE_CHECKING" | "MYPY") => When::TypeCheckingOnly,
                Some("PY2" | "IS_PY2") => When::OlderPython,
                Some("PY3" | "IS_PY3") => When::NewerPython,
                _ => When::Sometimes,
            }
        }
        _ => When::Sometimes,
    };
    (when, when.otherwise())
}

fn comparison(compare: &ast::ExprCompare) -> When {
    let ([op], [right]) = (&*compare.ops, &*compare.comparators) else { return When::Sometimes };
    let is_main =
        |name, text| name_of(name) == Some("__name__") && string_of(text) == Some("__main__");
    if is_main(&compare.left, right) || is_main(right, &compare.left) {
        return if op.is_eq() { When::Never } else { When::Always };
    }
    let subject = match &*compare.left {
        ast::Expr::Subscript(subscript) => &subscript.value,
        ast::Expr::Attribute(access) if access.attr.as_str() == "major" => &access.value,
        other => other,
    };
    match op {
        _ if tail_of(subject) != Some("version_info") => When::Sometimes,
        ast::CmpOp::Lt | ast::CmpOp::LtE => When::OlderPython,
        ast::CmpOp::Gt | ast::CmpOp::GtE => When::NewerPython,
        _ => When::Sometimes,
    }
}
