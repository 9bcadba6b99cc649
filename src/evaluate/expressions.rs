//! Expressions, in the order in which Python evaluates their parts.

use super::operators::{self, compare};
use super::{Certainty, Contents, Evaluator, Host, Operation, Outcome, Rest, Value, located};
use crate::model::expr::{Comparison, Container, Expr, Form, Operator};
use crate::model::with_stack;
use crate::resolve::known::guesses;

impl<'a, H: Host<'a>> Evaluator<'a, H> {
    pub fn evaluate(&mut self, expr: &'a Expr) -> Outcome<Value<'a>> {
        Ok(match expr {
            Expr::None => Value::None,
            Expr::Bool(holds) => Value::Bool(*holds),
            Expr::Int(number) => Value::Int(*number),
            Expr::Float(number) => Value::Float(*number),
            Expr::Str(text) => Value::text(text),
            Expr::BigInt(_) => Value::OfClass("builtins.int"),
            Expr::Bytes(_) => Value::OfClass("builtins.bytes"),
            Expr::Ellipsis => Value::Outside("builtins.Ellipsis".into()),
            Expr::Other(_) | Expr::Comment(_) | Expr::Imported(_) => Value::Unknown,
            Expr::Name(name) => {
                let value = self.read(name);
                self.or_typing_flag(name, value)?
            }
            compound => with_stack(|| self.evaluate_compound(compound))?,
        })
    }

    pub(super) fn evaluate_all(&mut self, all: &'a [Expr]) -> Outcome<Vec<Value<'a>>> {
        all.iter().map(|expr| self.evaluate(expr)).collect()
    }

    /// Type checkers go by the name of `TYPE_CHECKING`, whatever it is bound to.
    fn or_typing_flag(&mut self, name: &str, value: Outcome<Value<'a>>) -> Outcome<Value<'a>> {
        let is_unknown = || value.as_ref().is_ok_and(|value| value.truth().is_none());
        if guesses::is_typing_flag(name) && (self.world.is_type_checking || is_unknown()) {
            self.has_asked_world = true;
            return Ok(Value::Bool(self.world.is_type_checking));
        }
        value
    }

    fn evaluate_compound(&mut self, expr: &'a Expr) -> Outcome<Value<'a>> {
        match expr {
            Expr::At(at, inner) => located(self.evaluate(inner), *at),
            Expr::Attribute(owner, name) => {
                let owner = self.evaluate(owner)?;
                let value = self.attribute(&owner, name);
                self.or_typing_flag(name, value)
            }
            Expr::Call(call) => self.evaluate_call(call),
            Expr::Subscript(owner, key) => self.subscript(owner, key),
            Expr::Tuple(items) => self.display(Container::Tuple, items),
            Expr::List(items) => self.display(Container::List, items),
            Expr::Set(items) => self.display(Container::Set, items),
            Expr::Dict(entries) => self.dictionary(entries),
            Expr::Union(operands) => {
                let mut left = self.evaluate(&operands[0])?;
                for operand in &operands[1..] {
                    let right = self.evaluate(operand)?;
                    left = self.operate(Operation::Union, [&left, &right])?;
                }
                Ok(left)
            }
            Expr::Binary(operator, left, right) => {
                let (left, right) = (self.evaluate(left)?, self.evaluate(right)?);
                self.arithmetic(*operator, &left, &right)
            }
            Expr::Negate(operand) => {
                let operand = self.evaluate(operand)?;
                self.arithmetic(Operator::Subtract, &Value::Int(0), &operand)
            }
            Expr::Not(operand) => {
                Ok(Value::of_truth(self.evaluate(operand)?.truth().map(|holds| !holds)))
            }
            Expr::And(operands) => self.short_circuit(operands, false),
            Expr::Or(operands) => self.short_circuit(operands, true),
            Expr::Compare(first, rest) => {
                let first = self.evaluate(first)?;
                self.comparisons(&first, rest)
            }
            Expr::Lambda(parameters, body) => self.lambda(parameters, body),
            Expr::Spelled(spelled) => self.form(&spelled.1),
            Expr::Starred(inner) => self.evaluate(inner).map(|_| Value::Unknown),
            _ => Ok(Value::Unknown),
        }
    }

    fn form(&mut self, form: &'a Form) -> Outcome<Value<'a>> {
        match form {
            Form::Choice([test, then, otherwise]) => {
                let test = self.evaluate(test)?;
                self.choose(&test, &mut |own| own.evaluate(then), &mut |own| {
                    own.evaluate(otherwise)
                })
            }
            Form::Named(name, value) => {
                let value = self.evaluate(value)?;
                self.bind(name, value.clone());
                Ok(value)
            }
            Form::Comprehension(made) => self.comprehension(made),
            Form::Format(parts) => {
                let parts = self.evaluate_all(parts)?;
                let texts: Option<String> = parts.iter().map(operators::as_string).collect();
                self.risks.has_unseen_code |= texts.is_none();
                Ok(texts.map_or(Value::ANY_TEXT, |text| Value::text(&text)))
            }
            Form::Slice(bounds) => {
                self.evaluate_all(bounds).map(|_| Value::OfClass("builtins.slice"))
            }
            Form::Await(awaited) => {
                let awaited = self.evaluate(awaited)?;
                self.operate(Operation::Await, [&awaited, &Value::None])
            }
            Form::Yield(_) | Form::Operation(_) => {
                let operands = form.operands().into_iter().map(|operand| self.evaluate(operand));
                let operands = operands.collect::<Outcome<Vec<_>>>()?;
                self.run_unseen_code(&operands);
                Ok(Value::Unknown)
            }
        }
    }

    /// An operand whose truth is `ending` is the result, and those after it are not evaluated.
    fn short_circuit(&mut self, operands: &'a [Expr], ending: bool) -> Outcome<Value<'a>> {
        let [first, rest @ ..] = operands else { return Ok(Value::Bool(!ending)) };
        let first = self.evaluate(first)?;
        if rest.is_empty() {
            return Ok(first);
        }

        let ends = Value::of_truth(first.truth().map(|holds| holds == ending));
        let mut later_truth = None;
        let joined = with_stack(|| {
            self.choose(&ends, &mut |_| Ok(first.clone()), &mut |own| {
                own.short_circuit(rest, ending).inspect(|later| later_truth = later.truth())
            })
        })?;

        // `unknown and False` is false either way, although its value is not known.
        let is_decided = later_truth == Some(ending) && joined.truth().is_none();
        Ok(if is_decided { Value::Truthiness(ending) } else { joined })
    }

    fn comparisons(
        &mut self,
        left: &Value<'a>,
        rest: &'a [(Comparison, Expr)],
    ) -> Outcome<Value<'a>> {
        let [(comparison, right), rest @ ..] = rest else { return Ok(Value::Bool(true)) };
        let right = self.evaluate(right)?;
        let holds = Value::of_truth(compare(left, *comparison, &right));

        let is_identity = matches!(comparison, Comparison::Is | Comparison::IsNot);
        self.risks.has_unseen_code |= holds.truth().is_none() && !is_identity;
        if rest.is_empty() {
            return Ok(holds);
        }
        with_stack(|| {
            self.choose(&holds, &mut |own| own.comparisons(&right, rest), &mut |_| {
                Ok(Value::Bool(false))
            })
        })
    }

    /// The items of a display, or the positional arguments of a call.
    pub(super) fn spread(&mut self, items: &'a [Expr]) -> Outcome<Contents<'a>> {
        let mut contents = Contents::default();
        for item in items {
            match item {
                Expr::Starred(more) => {
                    let more = self.evaluate(more)?;
                    contents.extend(&self.items_of(&more), Certainty::Placed);
                }
                single => contents.push(self.evaluate(single)?, Certainty::Placed),
            }
        }
        Ok(contents)
    }

    fn display(&mut self, container: Container, items: &'a [Expr]) -> Outcome<Value<'a>> {
        let contents = self.spread(items)?;
        Ok(self.collection(container, contents))
    }

    fn dictionary(&mut self, entries: &'a [(Expr, Expr)]) -> Outcome<Value<'a>> {
        let mut contents = Contents::default();
        for (key, value) in entries {
            if let Expr::Starred(more) = key {
                let more = self.evaluate(more)?;
                contents.update(&self.entries_of(&more), Certainty::Placed);
            } else {
                let (key, value) = (self.evaluate(key)?, self.evaluate(value)?);
                contents.set(key, value, Certainty::Placed);
            }
        }
        Ok(self.collection(Container::Dict, contents))
    }

    /// What `**value` gives.
    pub(super) fn entries_of(&mut self, value: &Value<'a>) -> Contents<'a> {
        if let Value::Collection(table) = value
            && let Some(known) = table.known().filter(|_| table.container == Container::Dict)
        {
            return known.clone();
        }

        // Of a choice among dictionaries, each entry is possible.
        let mut entries = Contents::only(Rest::Unknown);
        for one in value.alternatives() {
            if let Value::Collection(table) = one
                && table.container == Container::Dict
            {
                entries.update(&table.as_written(), Certainty::Possible);
            }
        }
        self.take_unknown_part(value);
        entries
    }

    fn subscript(&mut self, owner: &'a Expr, key: &'a Expr) -> Outcome<Value<'a>> {
        let owner = self.evaluate(owner)?;
        let (key, found) = match key.form() {
            Some(Form::Slice(bounds)) => {
                let bounds = self.evaluate_all(bounds)?;
                (Value::Unknown, self.slice(&owner, &bounds))
            }
            _ => {
                let key = self.evaluate(key)?;
                let found = operators::item(&owner, &key);
                (key, found)
            }
        };

        if let Some(found) = found {
            return Ok(found);
        }
        self.take_unknown_part(&owner);
        H::operate(self, Operation::Subscript, [&owner, &key]).unwrap_or(Ok(Value::Unknown))
    }

    fn slice(&self, owner: &Value<'a>, bounds: &[Value<'a>]) -> Option<Value<'a>> {
        match owner {
            Value::Text(text) if text.is_ascii() => {
                Some(Value::text(&text[operators::range(bounds, text.len())?]))
            }
            Value::Collection(own)
                if matches!(own.container, Container::Tuple | Container::List) =>
            {
                let items = own.known()?.items()?;
                let part = items[operators::range(bounds, items.len())?].iter().cloned();
                Some(self.collection(own.container, Contents::of(part)))
            }
            _ => None,
        }
    }

    /// Notes that something was read from a value without the evaluator knowing what.
    pub(super) fn take_unknown_part(&mut self, whole: &Value<'a>) {
        self.risks.has_unseen_code = true;
        for one in whole.alternatives() {
            match one {
                Value::Collection(collection) if !H::TRUSTS_UNSEEN_CODE => {
                    collection.as_written().expose()
                }
                Value::Instance(_) | Value::Unknown | Value::Made(_) | Value::Items(_) => {
                    self.run_unseen_code([one])
                }
                _ => {}
            }
        }
    }

    pub(super) fn arithmetic(
        &mut self,
        operator: Operator,
        left: &Value<'a>,
        right: &Value<'a>,
    ) -> Outcome<Value<'a>> {
        if let Some(result) = operators::arithmetic(operator, left, right) {
            return Ok(result);
        }

        // Both are lists or both are tuples, or else the sum raises.
        if let (Operator::Add, Value::Collection(one), Value::Collection(other)) =
            (operator, left, right)
            && one.container == other.container
            && matches!(one.container, Container::Tuple | Container::List)
        {
            let mut contents = one.as_written().clone();
            contents.extend(&other.as_written(), Certainty::Placed);
            self.steps_left = self.steps_left.saturating_sub(contents.entries.len() as u32 / 16);

            let sum = self.collection(one.container, contents);
            if one.is_exposed() || other.is_exposed() {
                sum.expose();
            }
            return Ok(sum);
        }
        self.operate(Operation::Arithmetic(operator), [left, right])
    }

    pub(super) fn operate(
        &mut self,
        operation: Operation,
        operands: [&Value<'a>; 2],
    ) -> Outcome<Value<'a>> {
        H::operate(self, operation, operands).unwrap_or_else(|| {
            operands.into_iter().for_each(|operand| self.take_unknown_part(operand));
            Ok(Value::Unknown)
        })
    }

    /// `earlier += operand`, which changes a list in place.
    pub(super) fn update(
        &mut self,
        operator: Option<Operator>,
        earlier: Value<'a>,
        operand: Value<'a>,
    ) -> Outcome<Value<'a>> {
        let container =
            |one: &Value| if let Value::Collection(own) = one { Some(own.container) } else { None };
        let is_in_place = |one: &Value| container(one).is_some_and(|own| own != Container::Tuple);

        match operator {
            Some(Operator::Add) if container(&earlier) == Some(Container::List) => {
                let more = self.items_as_written(&operand);
                self.append(&earlier, &more);
                Ok(earlier)
            }
            Some(operator)
                if H::TRUSTS_UNSEEN_CODE || !earlier.alternatives().iter().any(is_in_place) =>
            {
                self.arithmetic(operator, &earlier, &operand)
            }
            _ => {
                self.run_unseen_code([&earlier, &operand]);
                Ok(Value::Unknown)
            }
        }
    }
}
