//! The relation between instances of classes, by descent.

use super::{Answer, Relation};
use crate::model::types::{ClassRef, Type};
use crate::resolve::classes::Family;

impl Relation<'_, '_, '_> {
    pub(super) fn instances(
        &mut self,
        class: &ClassRef,
        given: &[Type],
        base: &ClassRef,
        wanted: &[Type],
    ) -> Answer {
        if self.sides.same_class(class, base) {
            // A class that has become generic had no arguments to give.
            let was_plain = class.def().is_some()
                && self.sides.api_of(class).classes().info(class).parameters.is_empty();
            let count = if given.is_empty() && !was_plain {
                wanted.len()
            } else {
                wanted.len().min(given.len())
            };
            return self.arguments_of(base, given, &wanted[..count]);
        }
        if let Some(meant) = self.as_checkers_see(class, given, base) {
            return self.fits(&meant, &Type::Instance(base.clone(), wanted.into()));
        }
        let successor = self.sides.translate(class);
        // A base that the class has lost is reported on the class, so both sides' bases count.
        for class in [&successor, class] {
            if let Some(ancestor) = self.ancestor_like(class, base) {
                let passed =
                    self.sides.api_of(class).classes().arguments_for(class, given, &ancestor);
                return self.arguments_of(base, &passed, wanted);
            }
        }
        self.unrelated(&successor, base, [given, wanted])
    }

    fn arguments_of(&mut self, class: &ClassRef, given: &[Type], wanted: &[Type]) -> Answer {
        if wanted.is_empty() {
            return Answer::Yes;
        }
        self.arguments(given, wanted, &self.sides.api_of(class).types().variances(class))
    }

    /// What stands in for an instance, where it is held against a class of another kind.
    fn as_checkers_see(&self, class: &ClassRef, given: &[Type], base: &ClassRef) -> Option<Type> {
        match (self.family(class), given) {
            // It may have further keys, so nothing is known of its values, and none may be written.
            (Family::TypedDict, _) if self.family(base) != Family::TypedDict => {
                let arguments = [Type::standard("builtins.str", []), Type::of(ClassRef::OBJECT)];
                Some(Type::standard("collections.abc.Mapping", arguments))
            }
            (Family::NamedTuple, _) if base.def().is_none() && self.is_tuple_or_above(base) => {
                Some(Type::Tuple(self.tuple_items(class, given)?.into()))
            }
            // A class is an instance of its metaclass.
            (_, [Type::Instance(inner, _)]) if *class == ClassRef::Standard("builtins.type") => {
                let info = self.sides.api_of(inner).classes().info(inner);
                let of_enums =
                    (info.family == Family::Enum).then_some(ClassRef::Standard("enum.EnumType"));
                Some(Type::of(info.metaclass.clone().or(of_enums)?))
            }
            _ => None,
        }
    }

    fn is_tuple_or_above(&self, base: &ClassRef) -> bool {
        let tuple = &ClassRef::Standard("builtins.tuple");
        base == tuple || self.sides.new.classes().is_declared_subclass(tuple, base)
    }

    /// The ancestor that is `base`, on the side of `class`.
    fn ancestor_like(&self, class: &ClassRef, base: &ClassRef) -> Option<ClassRef> {
        let (classes, target) = (self.sides.api_of(class).classes(), self.sides.translate(base));
        let info = classes.info(class);
        let ancestor = info.ancestors().find(|ancestor| {
            self.sides.translate(ancestor) == target
                || (ancestor.is_unseen() && self.sides.same_class(ancestor, base))
        });
        // CPython matches a structural class by the names of its methods alone.
        let is_registered = || {
            !self.is_structural(base)
                && (classes.is_registered(class, base) || classes.is_registered(class, &target))
        };
        let is_above = || classes.is_declared_subclass(class, base) || is_registered();
        ancestor.or_else(|| is_above().then_some(base)).cloned()
    }

    fn unrelated(&mut self, class: &ClassRef, base: &ClassRef, arguments: [&[Type]; 2]) -> Answer {
        let classes = self.sides.api_of(class).classes();
        let is_a = |name| classes.is_subclass(class, &ClassRef::Standard(name));
        let is_promoted = matches!(base, ClassRef::Standard("builtins.float" | "builtins.complex"))
            && (is_a("builtins.int") || is_a("builtins.float"));
        let answer = match self.family(base) {
            _ if is_promoted => self.options.promotes_numbers.into(),
            Family::TypedDict if self.family(class) == Family::TypedDict => {
                self.typed_dicts(class, base)
            }
            _ if self.is_structural(base) => self.satisfies(class, base, arguments),
            _ => Answer::No,
        };
        // What names a module that the project lacks may be any of its classes.
        let is_astray =
            matches!(class, ClassRef::Foreign(dotted) if self.sides.new.is_in_own_package(dotted));
        let may_derive = is_astray || base.def().is_none() || self.family(base) == Family::Protocol;
        let unseen = if may_derive { classes.info(class).unseen_base.clone() } else { None };
        match unseen.or(Some(base.clone()).filter(ClassRef::is_unseen)) {
            Some(unseen) if answer == Answer::No => self.unseen(&unseen),
            _ => answer,
        }
    }
}
