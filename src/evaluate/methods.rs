//! The methods of texts, lists and dictionaries.

use super::collection::Collection;
use super::{Arguments, Certainty, Contents, Evaluator, Host, Outcome, Rest, Value};
use crate::model::expr::Container;

impl<'a, H: Host<'a>> Evaluator<'a, H> {
    pub(super) fn call_method(
        &mut self,
        owner: &Value<'a>,
        name: &str,
        arguments: &Arguments<'a>,
    ) -> Outcome<Value<'a>> {
        let all = arguments.exactly();
        let result = match (owner, all.as_deref()) {
            (Value::OneOf(owners), _) => {
                return self.each_way(owners.len(), &mut |own, way| {
                    own.call_method(&owners[way], name, arguments)
                });
            }
            (Value::Text(text), Some(all)) => self.of_text(text, name, all),
            (Value::Collection(table), _)
                if name == "update" && table.container == Container::Dict =>
            {
                let more = self.dictionary_of(arguments);
                let more = self.entries_of(&more);
                self.change(table, &more, Contents::update);
                Some(Value::None)
            }
            (Value::Collection(table), Some(all)) if table.container == Container::Dict => {
                self.of_dictionary(owner, table, name, all)
            }
            (Value::Collection(list), Some(all)) if list.container != Container::Tuple => {
                self.of_list(owner, list, name, all)
            }
            _ => None,
        };

        Ok(result.unwrap_or_else(|| {
            self.run_unseen_code(arguments.values().chain([owner]));
            let gives_text = matches!(owner, Value::Text(_)) && matches!(name, "format" | "join");
            if gives_text { Value::ANY_TEXT } else { Value::Unknown }
        }))
    }

    fn of_text(&mut self, text: &str, method: &str, arguments: &[Value<'a>]) -> Option<Value<'a>> {
        let texts_in = |value: &Value<'a>| -> Option<Vec<String>> {
            let items = match value {
                Value::Collection(own) if own.container != Container::Set => {
                    own.known()?.items()?
                }
                single => vec![single.clone()],
            };
            items.iter().map(|item| Some(item.as_text()?.to_string())).collect()
        };

        Some(match (method, arguments) {
            ("startswith", [starts]) => {
                Value::Bool(texts_in(starts)?.iter().any(|own| text.starts_with(own)))
            }
            ("endswith", [ends]) => {
                Value::Bool(texts_in(ends)?.iter().any(|own| text.ends_with(own)))
            }
            ("join", [parts @ Value::Collection(_)]) => Value::text(&texts_in(parts)?.join(text)),
            ("lower", []) if text.is_ascii() => Value::text(&text.to_ascii_lowercase()),
            ("upper", []) if text.is_ascii() => Value::text(&text.to_ascii_uppercase()),
            ("strip", []) if text.is_ascii() => Value::text(text.trim()),
            ("replace", [Value::Text(old), Value::Text(new)]) => {
                Value::text(&text.replace(old.as_str(), new))
            }
            ("split", []) if text.is_ascii() => self.collection(
                Container::List,
                Contents::of(text.split_whitespace().map(Value::text)),
            ),
            ("split", [Value::Text(separator)]) if !separator.is_empty() => {
                let parts = text.split(separator.as_str()).map(Value::text);
                self.collection(Container::List, Contents::of(parts))
            }
            _ => return None,
        })
    }

    /// Of a list or a set.
    fn of_list(
        &mut self,
        owner: &Value<'a>,
        list: &Collection<'a>,
        method: &str,
        arguments: &[Value<'a>],
    ) -> Option<Value<'a>> {
        match (method, arguments) {
            ("append" | "add", [item]) => self.append(owner, &Contents::of([item.clone()])),
            ("extend" | "update", [items]) => {
                let items = self.items_as_written(items);
                self.append(owner, &items);
            }
            ("insert", [_, item]) => {
                self.append(owner, &Contents::of([item.clone()]));
                list.change(Contents::shuffle);
            }
            ("sort" | "reverse", []) => list.change(Contents::shuffle),
            ("remove", [item]) if list.container == Container::List => {
                self.risks.has_unseen_code |=
                    list.known().and_then(|all| all.contains(item)) != Some(true);
                let certainty = self.certainty_for(list.born);
                list.change(|all| all.remove(item, certainty));
            }
            _ => return None,
        }
        Some(Value::None)
    }

    fn of_dictionary(
        &mut self,
        owner: &Value<'a>,
        table: &Collection<'a>,
        method: &str,
        arguments: &[Value<'a>],
    ) -> Option<Value<'a>> {
        let (key, default) = match (method, arguments) {
            ("copy", []) => return Some(self.dictionary_of(&Arguments::of([owner.clone()]))),
            ("items" | "keys" | "values", []) => return Some(self.view_of(owner, method)),
            ("pop", [key]) => (key, None),
            ("get" | "setdefault", [key]) => (key, Some(Value::None)),
            ("get" | "pop" | "setdefault", [key, default]) => (key, Some(default.clone())),
            _ => return None,
        };

        let is_there = table.known().and_then(|contents| contents.contains(key));
        self.risks.has_unseen_code |= default.is_none() && is_there != Some(true);
        let held = (is_there != Some(false)).then(|| self.value_under(owner, table, key));
        let default = default.filter(|_| is_there != Some(true));
        let result = held.into_iter().chain(default).reduce(Value::either).unwrap_or_default();

        match method {
            "pop" => self.set_item(owner, key.clone(), None),
            "setdefault" if is_there != Some(true) => {
                self.set_item(owner, key.clone(), Some(result.clone()))
            }
            _ => {}
        }
        Some(result)
    }

    /// What a dictionary has for a key, if it has that at all.
    fn value_under(
        &mut self,
        owner: &Value<'a>,
        table: &Collection<'a>,
        key: &Value<'a>,
    ) -> Value<'a> {
        let known = table.known().and_then(|contents| match (contents.find(key), contents.rest) {
            (Some(entry), Rest::Nothing) => Some(entry.value.clone()),
            (Some(entry), Rest::Callers) if entry.certainty != Certainty::Possible => {
                Some(entry.value.clone())
            }
            (None, Rest::Callers) => Some(Value::argument(key.as_text()?, None)),
            _ => None,
        });
        known.unwrap_or_else(|| {
            self.take_unknown_part(owner);
            Value::Unknown
        })
    }

    /// `table.items()` and its kin, as they are now.
    fn view_of(&mut self, table: &Value<'a>, method: &str) -> Value<'a> {
        let entries = self.entries_of(table);
        if !entries.is_complete() {
            self.take_unknown_part(table);
            return Value::Unknown;
        }

        self.view(entries.entries.iter().map(|entry| match method {
            "keys" => entry.item.clone(),
            "values" => entry.value.clone(),
            _ => Value::tuple([entry.item.clone(), entry.value.clone()]),
        }))
    }

    /// Something that can be gone through, and of which nothing else is known.
    pub(super) fn view(&self, items: impl IntoIterator<Item = Value<'a>>) -> Value<'a> {
        Value::Items(std::rc::Rc::new(Contents::of(items)))
    }

    /// As `items_of`, for a copy. It keeps what was written into a collection that is exposed.
    pub(super) fn items_as_written(&mut self, value: &Value<'a>) -> Contents<'a> {
        match value {
            Value::Collection(own) if own.is_exposed() && own.container == Container::List => {
                let mut written = own.as_written().clone();
                written.is_stale = true;
                written
            }
            other => self.items_of(other),
        }
    }

    pub(super) fn append(&mut self, list: &Value<'a>, items: &Contents<'a>) {
        if let Value::Collection(list) = list {
            self.change(list, items, Contents::extend);
        }
    }

    fn change(
        &mut self,
        collection: &Collection<'a>,
        more: &Contents<'a>,
        add: fn(&mut Contents<'a>, &Contents<'a>, Certainty),
    ) {
        if collection.is_exposed() {
            more.expose();
        }
        let certainty = self.certainty_for(collection.born);
        collection.change(|all| add(all, more, certainty));
    }

    /// `owner[key] = value`, or without a value `del owner[key]`.
    pub(super) fn set_item(&mut self, owner: &Value<'a>, key: Value<'a>, value: Option<Value<'a>>) {
        match (owner, value) {
            (Value::Collection(table), Some(value)) if table.container == Container::Dict => {
                let mut entry = Contents::default();
                // What the caller has passed under that key is lost.
                entry.removed.extend(
                    key.as_text().cloned().filter(|_| table.as_written().rest == Rest::Callers),
                );
                entry.set(key, value, Certainty::Placed);
                self.change(table, &entry, Contents::update);
            }
            (Value::Collection(table), None) if table.container == Container::Dict => {
                let certainty = self.certainty_for(table.born);
                table.change(|all| all.remove(&key, certainty));
            }
            (_, value) => {
                // `names[:] = others` leaves nothing of what was written.
                if let Value::Collection(list) = owner {
                    list.as_written().expose();
                    list.change(|all| *all = Contents::only(Rest::Unknown));
                }
                self.run_unseen_code([owner, &key].into_iter().chain(&value));
            }
        }
    }
}
