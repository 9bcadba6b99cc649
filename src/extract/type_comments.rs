//! Types that are written as comments, in the manner of Python 2.

use ruff_python_ast as ast;
use ruff_text_size::{Ranged, TextSize};

use super::lower::Source;
use crate::model::expr::Expr;
use crate::model::summary::Function;

/// Fills in the annotations that the function leaves to comments.
pub fn annotate(source: &Source, node: &ast::StmtFunctionDef, function: &mut Function) {
    let Some(first) = node.body.first() else { return };
    let header = &source.text()[node.parameters.start().to_usize()..first.start().to_usize()];
    if function.returns.is_some() || !header.contains('#') {
        return;
    }
    let after = &header[node.parameters.range().len().to_usize()..];
    let whole = after.lines().find_map(comment).and_then(|text| text.rsplit_once("->"));
    let Some((list, result)) = whole else { return };
    let Some(list) = list.trim().strip_prefix('(').and_then(|list| list.strip_suffix(')')) else {
        return;
    };
    function.returns = Some(Expr::Comment(result.trim().into()));
    let listed = if list.trim() == "..." { Vec::new() } else { split(list) };
    // A method may leave out its receiver.
    let skipped =
        function.parameters.len().checked_sub(listed.len()).filter(|&skipped| skipped <= 1);
    for (position, (parameter, written)) in
        function.parameters.iter_mut().zip(&*node.parameters).enumerate()
    {
        let in_list = skipped.and_then(|skipped| listed.get(position.checked_sub(skipped)?));
        let described = match in_list {
            Some(text) => Some(Expr::Comment(text.trim_start_matches('*').into())),
            None => trailing(source, written.end()).filter(|own| !own.to_string().contains("->")),
        };
        parameter.annotation = parameter.annotation.take().or(described.map(Box::new));
    }
}

/// The type comment that follows directly on `end`, but for a comma.
pub fn trailing(source: &Source, end: TextSize) -> Option<Expr> {
    let rest = source.text()[end.to_usize()..].trim_start_matches([' ', '\t', ',']);
    let line = rest.starts_with('#').then(|| rest.lines().next())??;
    Some(Expr::Comment(comment(line)?.into()))
}

fn comment(line: &str) -> Option<&str> {
    let text = line.split('#').nth(1)?.trim().strip_prefix("type:")?.trim();
    (!text.starts_with("ignore")).then_some(text)
}

/// At the commas that are outside brackets.
fn split(list: &str) -> Vec<&str> {
    let mut depth = 0;
    let parts = list.split(|letter| {
        depth += i32::from(matches!(letter, '[' | '(')) - i32::from(matches!(letter, ']' | ')'));
        letter == ',' && depth == 0
    });
    parts.map(str::trim).filter(|part| !part.is_empty()).collect()
}
