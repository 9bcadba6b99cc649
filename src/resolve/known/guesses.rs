//! Every guess from the spelling of a name. Each is made only where the code shows nothing better.

use super::stdlib;
use crate::model::last_segment;

fn mentions(name: &str, words: &[&str]) -> bool {
    let name = name.to_ascii_lowercase();
    words.iter().any(|word| name.contains(word))
}

/// Whether a decorator deprecates the whole of what it decorates.
pub fn marks_deprecated(decorator: &str) -> bool {
    mentions(decorator, &["deprecate"])
        && !mentions(decorator, &["arg", "param", "option", "keyword", "positional", "alias"])
}

/// Whether a function is there to warn that its caller is deprecated, whatever it is given.
pub fn warns_of_deprecation(function: &str) -> bool {
    if !names_a_deprecation_warning(function) {
        return false;
    }

    let is_about_a_part = mentions(function, &["attribute", "alias"]);
    let has_a_condition = mentions(function, &["check", "maybe", "_if", "handle"]);
    let is_a_category = function.ends_with("Warning");
    !is_about_a_part && !has_a_condition && !is_a_category
}

/// Whether a call of this name makes it worth evaluating its caller for warnings.
pub fn may_warn(function: &str) -> bool {
    matches!(function, "warn" | "warn_explicit") || names_a_deprecation_warning(function)
}

/// Whether a decorator deprecates the parameters that it names, and not a way of passing them.
pub fn deprecates_parameters(decorator: &str) -> bool {
    mentions(decorator, &["deprecat"])
        && !mentions(decorator, &["positional", "nonkeyword", "non_keyword"])
}

/// Whether an option of such a decorator gives parameters that are not deprecated.
pub fn names_what_stays(option: &str) -> bool {
    mentions(option, &["allow", "new", "keep", "alternative", "replacement"])
}

pub fn names_a_deprecation_warning(class: &str) -> bool {
    ["eprecat", "FutureWarning", "RemovedIn"].iter().any(|word| class.contains(word))
}

/// A helper that warns raises only if it is misused, or if a removal is overdue.
pub fn only_warns(function: &str) -> bool {
    function.contains("deprecat")
}

/// Whether a function that zvic cannot see only logs or warns, and so does not raise.
pub fn only_reports(function: &str) -> bool {
    matches!(function, "warn" | "debug" | "info" | "warning")
}

/// Whether a decorator turns a method that takes no arguments into an attribute.
pub fn makes_a_property(decorator: &str) -> bool {
    let tests_one =
        mentions(decorator, &["check", "valid", "verif", "require", "ensure", "assert"]);
    let names_an_attribute = ["attribute", "_attr"]
        .iter()
        .any(|ending| decorator.to_ascii_lowercase().ends_with(ending));
    !tests_one && (names_an_attribute || mentions(decorator, &["property", "reify"]))
}

/// Many projects wrap the standard `dataclass`, and keep its name.
pub fn makes_a_dataclass(decorator: &str) -> bool {
    decorator == "dataclass"
}

/// `with_metaclass(Meta, Base)`, from six or a copy of it.
pub fn only_adds_a_metaclass(function: &str) -> bool {
    function == "with_metaclass"
}

/// lazy_loader's `attach`, which serves the names that it is given and no others.
pub fn serves_listed_names(function: &str) -> bool {
    function == "attach"
}

/// lazy_loader's `attach_stub`, which serves what the stub beside the module imports.
pub fn serves_stub_names(function: &str) -> bool {
    function == "attach_stub"
}

/// Whether a call makes something that a module needs for itself, and does not offer.
pub fn makes_plumbing(function: &str) -> bool {
    matches!(
        function,
        "TypeVar" | "ParamSpec" | "TypeVarTuple" | "getLogger" | "get_logger" | "getChild"
    )
}

/// Whether one name is the other with a word more, in another case, or with one letter changed, as
/// `Timeout` and `TimeoutError`, or `GREY` and `GRAY`.
pub fn respells(one: &str, other: &str) -> bool {
    const MIN_LETTERS: usize = 4;
    let [one, other] = [one, other].map(|name| name.replace('_', "").to_lowercase());
    let is_close =
        one.contains(&other) || other.contains(&one) || strsim::levenshtein(&one, &other) == 1;
    one == other || (is_close && one.len().min(other.len()) >= MIN_LETTERS)
}

pub fn is_typing_flag(variable: &str) -> bool {
    matches!(variable, "TYPE_CHECKING" | "MYPY")
}

/// Whether a constant is expected to change with every release.
pub fn names_a_version(name: &str) -> bool {
    crate::model::is_special(name)
        || matches!(
            name.to_ascii_lowercase().as_str(),
            "version" | "version_info" | "version_tuple"
        )
}

/// Whether something that zvic cannot see is a class or a type.
pub fn names_a_type(dotted: &str) -> bool {
    last_segment(dotted).starts_with(char::is_uppercase)
}

/// Whether a class attribute that holds a class is that class's name, rather than a setting.
pub fn names_a_nested_class(attribute: &str) -> bool {
    names_a_type(attribute)
        && !attribute.chars().all(|letter| letter.is_uppercase() || letter == '_')
}

/// Whether users were never meant to write an attribute.
pub fn names_a_constant(attribute: &str) -> bool {
    !attribute.chars().any(char::is_lowercase)
}

/// Whether a function of the standard library gives neither an awaitable nor an iterator.
pub fn gives_a_plain_value(dotted: &str) -> bool {
    let lazy_modules = ["asyncio.", "itertools.", "contextlib.", "heapq.", "builtins."];
    let may_be_lazy = lazy_modules.iter().any(|module| dotted.starts_with(module))
        || dotted.contains("iter")
        || dotted.contains("walk");
    stdlib::contains(dotted) && !may_be_lazy
}

/// Whether a distribution, spelled as a module, is the one that installs this top-level package.
pub fn installs(distribution: &str, package: &str) -> bool {
    const UNLIKE: [(&str, &str); 9] = [
        ("attrs", "attr"),
        ("beautifulsoup4", "bs4"),
        ("dnspython", "dns"),
        ("gitpython", "git"),
        ("grpcio", "grpc"),
        ("opencv_python", "cv2"),
        ("pillow", "pil"),
        ("scikit_image", "skimage"),
        ("scikit_learn", "sklearn"),
    ];
    let package = package.to_ascii_lowercase();
    let is_dressed = distribution.split_once(&package).is_some_and(|(before, after)| {
        ["", "py", "python_"].contains(&before)
            && ["", "py", "_py", "_python", "_binary"].contains(&after)
    });
    is_dressed || UNLIKE.contains(&(distribution, &package))
}

/// Whether a distribution, spelled as a module, supplies one that the standard library has dropped.
pub fn brings_back(distribution: &str, module: &str) -> bool {
    distribution.split('_').any(|word| word == module)
        || installs(distribution, module)
        || (distribution, module) == ("setuptools", "distutils")
}

pub fn may_hold_tests(module: &str) -> bool {
    is_named_for_pytest(module)
        || last_segment(module).ends_with("tests")
        || module.contains(".test.")
}

pub fn is_named_for_pytest(module: &str) -> bool {
    module.ends_with("_test")
}

pub fn is_test_base(class: &str) -> bool {
    class.contains("TestCase") || class.ends_with("Test")
}
