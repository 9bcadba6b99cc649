//! The ways in which libraries differ when they make a class of fields.

/// An option of a record that is on or off.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Switch {
    Init,
    Frozen,
    /// The opposite of `Frozen`.
    Mutable,
    Eq,
    Order,
    Hash,
    KeywordOnly,
    /// Every annotated name is a field.
    ByAnnotation,
    /// A field with an alias can still be given under its own name.
    KeepsNames,
    /// Fields are required unless they say otherwise.
    Total,
    Slots,
    /// Slots leave room for weak references.
    WeakSlot,
    MatchArgs,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Shape {
    Object,
    Tuple,
    Dictionary,
}

/// What becomes of a field whose name begins with an underscore.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Underscore {
    Kept,
    /// Its parameter goes without the underscore.
    Stripped,
    NoField,
}

/// What happens where a class has an `__init__` that is written out.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum WrittenInit {
    Replaced,
    /// One in the class itself stays.
    OwnStays,
    /// One in a base stays too.
    AnyStays,
}

#[derive(Debug)]
pub struct RecordStyle {
    pub shape: Shape,
    /// The switches that are on unless an option says otherwise.
    pub on: &'static [Switch],
    /// The switches that a subclass takes from its bases.
    pub inherited: &'static [Switch],
    /// Its own options, beside those of `dataclass`.
    pub options: &'static [(&'static str, Switch)],
    /// A variable in the class's body that holds options, and a class there that does.
    pub options_in_body: Option<[&'static str; 2]>,
    /// A specifier makes a field without an annotation.
    pub lists_specified: bool,
    pub underscore: Underscore,
    /// A field that a subclass defines again goes to the end. Otherwise it keeps its place.
    pub moves_redefined: bool,
    pub written_init: WrittenInit,
    /// Under a base of this name, any field may be left out.
    pub optional_under: Option<&'static str>,
    /// Its base refuses to make instances while methods are abstract.
    pub enforces_abstract: bool,
    /// It evaluates the types of its fields, even quoted ones. These methods have it try again.
    pub evaluated_by: &'static [&'static str],
    /// Calls that describe an attribute whose type it does not evaluate.
    pub unevaluated: &'static [&'static str],
    /// The members that its base has. A final `*` stands for any ending.
    pub base_members: &'static [&'static str],
}

/// The options of `dataclass`, which the other libraries and `dataclass_transform` share.
pub const COMMON_OPTIONS: [(&str, Switch); 9] = [
    ("init", Switch::Init),
    ("frozen", Switch::Frozen),
    ("eq", Switch::Eq),
    ("order", Switch::Order),
    ("unsafe_hash", Switch::Hash),
    ("kw_only", Switch::KeywordOnly),
    ("slots", Switch::Slots),
    ("weakref_slot", Switch::WeakSlot),
    ("match_args", Switch::MatchArgs),
];

impl RecordStyle {
    /// That of the standard library's `dataclass`.
    pub const DATACLASS: Self = Self {
        shape: Shape::Object,
        on: &[Switch::Init, Switch::Eq, Switch::ByAnnotation],
        inherited: &[Switch::Frozen],
        options: &[],
        options_in_body: None,
        lists_specified: false,
        underscore: Underscore::Kept,
        moves_redefined: false,
        written_init: WrittenInit::OwnStays,
        optional_under: None,
        enforces_abstract: false,
        evaluated_by: &[],
        unevaluated: &[],
        base_members: &[],
    };

    pub fn base_has(&self, name: &str) -> bool {
        self.base_members.iter().any(|member| match member.strip_suffix('*') {
            Some(start) => name.starts_with(start),
            None => name == *member,
        })
    }
}
