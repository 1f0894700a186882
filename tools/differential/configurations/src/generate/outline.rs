//! Which modules, resources and calls a tree has, and how many instances of each.

use fastrand::Rng;

use super::{one_in, pick};

/// Few, so that moves and renames often meet an address that is taken.
pub(super) const NAMES: [&str; 6] = ["a", "b", "c", "d", "e", "f"];
pub(super) const KEYS: [&str; 3] = ["x", "y", "z"];

/// The first module is the root. A module calls only those after it.
#[derive(Clone)]
pub(crate) struct Tree {
    pub(super) modules: Vec<Module>,
}

#[derive(Clone)]
pub(super) struct Module {
    /// Decides the variables, locals and outputs.
    pub(super) seed: u64,
    pub(super) objects: Vec<Object>,
    /// `moved`, `removed` and `import` blocks.
    pub(super) history: Vec<String>,
}

/// A resource or a module call.
#[derive(Clone)]
pub(super) struct Object {
    pub(super) name: &'static str,
    pub(super) callee: Option<usize>,
    pub(super) repetition: Repetition,
    /// Decides the arguments, which so stay alike from one version to the next.
    pub(super) seed: u64,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Repetition {
    Single,
    Count(usize),
    /// So many of [`KEYS`].
    ForEach(usize),
}

impl Repetition {
    pub(super) fn random(random: &mut Rng) -> Self {
        let size = *pick(random, &[0, 1, 1, 2, 2, 2, 3]);
        *pick(random, &[Self::Single, Self::Single, Self::Count(size), Self::ForEach(size)])
    }

    /// What follows the name in the address of each instance.
    pub(super) fn keys(self) -> Vec<String> {
        match self {
            Self::Single => vec![String::new()],
            Self::Count(size) => (0..size).map(|index| format!("[{index}]")).collect(),
            Self::ForEach(size) => KEYS[..size].iter().map(|key| format!("[\"{key}\"]")).collect(),
        }
    }
}

impl Object {
    pub(super) fn address(&self) -> String {
        format!("{}.{}", if self.callee.is_some() { "module" } else { "terraform_data" }, self.name)
    }

    /// The address of some instance. `None` if it has none.
    pub(super) fn instance(&self, random: &mut Rng) -> Option<String> {
        Some(self.address() + &random.choice(self.repetition.keys())?)
    }
}

impl Module {
    pub(super) fn free_name(&self, random: &mut Rng, is_call: bool) -> Option<&'static str> {
        let is_taken = |name: &str| {
            self.objects.iter().any(|other| other.name == name && other.callee.is_some() == is_call)
        };
        random.choice(NAMES.into_iter().filter(|name| !is_taken(name)).collect::<Vec<_>>())
    }

    pub(super) fn add(&mut self, random: &mut Rng, callee: Option<usize>) -> Option<&Object> {
        let name = self.free_name(random, callee.is_some())?;
        let object =
            Object { name, callee, repetition: Repetition::random(random), seed: random.u64(..) };
        let position = random.usize(..=self.objects.len());
        self.objects.insert(position, object);
        self.objects.get(position)
    }
}

impl Tree {
    pub(crate) fn random(random: &mut Rng) -> Self {
        let size = random.usize(1..=3);
        let module = |index: usize| {
            let mut module = Module { seed: random.u64(..), objects: vec![], history: vec![] };
            for _ in 0..random.usize(2..=4) - usize::from(index > 0) {
                module.add(random, None);
            }
            for callee in index + 1..size {
                let calls = usize::from(callee == index + 1) + usize::from(one_in(random, 3));
                (0..calls).for_each(|_| _ = module.add(random, Some(callee)));
            }
            module
        };
        Self { modules: (0..size).map(module).collect() }
    }

    /// An address that may reach into called modules, as written in the module `index`. Its last
    /// step is a call or a resource, and need not exist.
    pub(super) fn address(&self, random: &mut Rng, index: usize, is_call: bool) -> String {
        let objects = &self.modules[index].objects;
        let calls: Vec<_> = objects.iter().filter(|object| object.callee.is_some()).collect();
        if one_in(random, 3)
            && let Some(call) = random.choice(&calls)
            && let (Some(instance), Some(callee)) = (call.instance(random), call.callee)
        {
            return format!("{instance}.{}", self.address(random, callee, is_call));
        }
        let kind = if is_call { "module" } else { "terraform_data" };
        let key = pick(random, &["", "", "", "", "[0]", "[1]", "[\"x\"]"]);
        format!("{kind}.{}{key}", pick(random, &NAMES))
    }
}
