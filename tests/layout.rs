//! The rules for imports in `src/`: a folder imports only from lower layers, and no files import
//! each other in a circle. Tests are exempt. A path counts as an import of the last module in it,
//! so within a folder an item is imported from its own file, not from `mod.rs`.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

/// From the bottom layer up.
const LAYERS: [&str; 17] = [
    "runtime",
    "syntax",
    "automata",
    "kernel",
    "engine",
    "plan",
    "matcher",
    "detect",
    "approximate",
    "analysis",
    "fields",
    "input",
    "scan",
    "sequence",
    "report",
    "cli",
    "internals",
];

/// A module's path from the crate's root.
type Module = Vec<String>;
type Imports = BTreeMap<Module, BTreeSet<Module>>;

/// Adds the code of the modules in `folder`, without comments and tests.
fn read_modules(folder: &Path, parent: &Module, modules: &mut BTreeMap<Module, String>) {
    for entry in fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        let name = path.file_stem().unwrap().to_str().unwrap();
        let mut module = parent.clone();
        module.extend((name != "mod").then(|| name.to_owned()));
        if matches!(name, "tests" | "lib" | "main") {
            continue;
        }
        if path.is_dir() {
            read_modules(&path, &module, modules);
            continue;
        }
        let text = fs::read_to_string(&path).unwrap();
        let lines = text.lines().take_while(|&line| line != "mod tests {");
        let code = lines.filter(|line| !line.trim_start().starts_with("//"));
        modules.insert(module, Vec::from_iter(code).join("\n"));
    }
}

/// Words, `::` and single marks.
fn tokens(mut code: &str) -> Vec<&str> {
    let mut tokens = Vec::new();
    while let Some(first) = code.chars().next() {
        let len = match code.find(|next: char| !next.is_alphanumeric() && next != '_') {
            Some(0) if code.starts_with("::") => 2,
            Some(0) => first.len_utf8(),
            len => len.unwrap_or(code.len()),
        };
        tokens.push(&code[..len]);
        code = code[len..].trim_start();
    }
    tokens
}

/// Reads a path such as `super::{a, b::C}` that starts in `path`, and adds each of its leaves.
fn read_path(tokens: &mut &[&str], mut path: Module, leaves: &mut Vec<Module>) {
    while let Some(&token) = tokens.split_off_first() {
        match token {
            "{" => {
                while tokens[0] != "}" {
                    read_path(tokens, path.clone(), leaves);
                    let len = tokens.iter().position(|&next| next == "," || next == "}");
                    *tokens = &tokens[len.unwrap()..];
                    *tokens = tokens.strip_prefix(&[","]).unwrap_or(tokens);
                }
                *tokens = &tokens[1..];
                return;
            }
            "crate" => path.clear(),
            "super" => _ = path.pop(),
            "self" => {}
            name => path.push(name.into()),
        }
        match tokens.strip_prefix(&["::"]) {
            Some(rest) => *tokens = rest,
            None => break,
        }
    }
    leaves.push(path);
}

fn imports_of(modules: &BTreeMap<Module, String>) -> Imports {
    let of_module = |(module, code): (&Module, &String)| {
        let (tokens, mut paths) = (tokens(code), Vec::new());
        let mut rest = &tokens[..];
        while let [before, first, next, ..] = *rest {
            rest = &rest[1..];
            let is_child = || modules.contains_key(&[&module[..], &[first.into()]].concat());
            let is_ours = || matches!(first, "crate" | "super" | "self") || is_child();
            if before != "::" && next == "::" && is_ours() {
                read_path(&mut rest, module.clone(), &mut paths);
            }
        }
        let last_module = |path: &Module| {
            let mut prefixes = (1..=path.len()).rev().map(|len| path[..len].to_vec());
            prefixes.find(|prefix| modules.contains_key(prefix))
        };
        let imported = paths.iter().filter_map(last_module);
        (module.clone(), imported.filter(|it| it != module).collect())
    };
    modules.iter().map(of_module).collect()
}

fn imports() -> Imports {
    let mut modules = BTreeMap::new();
    read_modules(Path::new("src"), &Module::new(), &mut modules);
    imports_of(&modules)
}

/// Each import that is `wrong`, in words.
fn offences(imports: &Imports, wrong: impl Fn(&Module, &Module) -> bool) -> Vec<String> {
    let all = (imports.iter()).flat_map(|(from, all)| all.iter().map(move |to| (from, to)));
    all.filter(|(from, to)| wrong(from, to))
        .map(|(from, to)| format!("{} imports {}", from.join("::"), to.join("::")))
        .collect()
}

fn circles(imports: &Imports) -> Vec<String> {
    offences(imports, |from, to| {
        let (mut seen, mut open) = (BTreeSet::new(), vec![to]);
        while let Some(module) = open.pop() {
            open.extend(imports[module].iter().filter(|&next| seen.insert(next)));
        }
        seen.contains(from)
    })
}

#[test]
fn a_folder_imports_only_from_the_layers_below_it() {
    let layer = |module: &Module| {
        let layer = LAYERS.iter().position(|&name| name == module[0]);
        layer.unwrap_or_else(|| panic!("{} is not among the layers", module[0]))
    };
    let offences = offences(&imports(), |from, to| layer(from) < layer(to));
    assert!(offences.is_empty(), "{offences:#?}");
}

#[test]
fn no_files_import_each_other() {
    let circles = circles(&imports());
    assert!(circles.is_empty(), "{circles:#?}");
}

#[test]
fn flags_are_read_only_where_they_are_resolved() {
    let is_in = |module: &Module, folder| module.join("::").starts_with(folder);
    let offences = offences(&imports(), |from, to| {
        let may_read = from == &["cli"] || is_in(from, "cli::flags") || is_in(from, "cli::resolve");
        is_in(to, "cli::flags") && !may_read
    });
    assert!(offences.is_empty(), "{offences:#?}");
}

#[test]
fn only_the_system_folder_calls_a_platform() {
    let mut modules = BTreeMap::new();
    read_modules(Path::new("src"), &Module::new(), &mut modules);
    let calls = [
        "std::os::",
        "rustix::",
        "libc::",
        "windows_sys::",
        "winapi_util::",
    ];
    modules.retain(|_, code| calls.iter().any(|call| code.contains(call)));
    let mut names = Vec::from_iter(modules.keys().map(|module| module.join("::")));
    names.retain(|name| !name.starts_with("input::system::"));
    // These lie below `input`, and the first serves only tests.
    assert_eq!(names, ["kernel::guarded", "runtime::parent_core"]);
}

#[test]
fn a_circle_is_found_through_any_spelling_of_a_path() {
    let modules = [
        ("a", "pub use b::B;"),
        ("a::b", "use super::{c::{self as see, C}, d};"),
        ("a::c", "fn f() { crate::a::g::<u8>() }"),
        ("a::d", "use std::fmt;"),
    ];
    let path = |name: &str| name.split("::").map(String::from).collect();
    let modules = modules.map(|(name, code)| (path(name), code.to_owned()));
    assert_eq!(
        circles(&imports_of(&modules.into())),
        ["a imports a::b", "a::b imports a::c", "a::c imports a"]
    );
}
