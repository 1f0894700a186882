//! Changes a tree as its authors would, with `moved`, `removed` and `import` blocks that are mostly
//! right, and at times missing or wrong.

use fastrand::Rng;

use super::outline::{Repetition, Tree};
use super::{one_in, pick};

pub(crate) fn next_version(tree: &Tree, random: &mut Rng) -> Tree {
    let mut tree = tree.clone();
    type Change = fn(&mut Tree, &mut Rng, usize) -> Option<()>;
    let changes: [Change; 12] = [
        rename,
        rename,
        rename,
        repeat_differently,
        repeat_differently,
        move_into_call,
        move_out_of_call,
        remove,
        add,
        edit,
        stray_move,
        stray_move,
    ];
    for _ in 0..random.usize(1..=5) {
        let module = random.usize(..tree.modules.len());
        pick(random, &changes)(&mut tree, random, module);
    }
    tree.modules.iter_mut().for_each(|module| random.shuffle(&mut module.history));
    tree
}

fn moved(tree: &mut Tree, random: &mut Rng, module: usize, from: &str, to: &str) {
    if !one_in(random, 8) {
        tree.modules[module]
            .history
            .push(format!("moved {{\n  from = {from}\n  to   = {to}\n}}\n"));
    }
}

fn position(tree: &Tree, random: &mut Rng, module: usize, is_call: Option<bool>) -> Option<usize> {
    let objects = tree.modules[module].objects.iter().enumerate();
    let fitting = objects
        .filter(|(_, object)| is_call.is_none_or(|wanted| object.callee.is_some() == wanted));
    random.choice(fitting.map(|(position, _)| position).collect::<Vec<_>>())
}

fn rename(tree: &mut Tree, random: &mut Rng, module: usize) -> Option<()> {
    let position = position(tree, random, module, None)?;
    let own = &mut tree.modules[module];
    let name = own.free_name(random, own.objects[position].callee.is_some())?;
    let from = own.objects[position].address();
    own.objects[position].name = name;
    let to = own.objects[position].address();
    moved(tree, random, module, &from, &to);
    Some(())
}

fn repeat_differently(tree: &mut Tree, random: &mut Rng, module: usize) -> Option<()> {
    let position = position(tree, random, module, None)?;
    let object = &mut tree.modules[module].objects[position];
    let before = std::mem::replace(&mut object.repetition, Repetition::random(random)).keys();
    let (address, mut after) = (object.address(), object.repetition.keys());
    random.shuffle(&mut after);
    for (old, new) in before.iter().zip(&after).filter(|(old, _)| !after.contains(old)) {
        if !one_in(random, 3) {
            moved(tree, random, module, &format!("{address}{old}"), &format!("{address}{new}"));
        }
    }
    Some(())
}

fn move_into_call(tree: &mut Tree, random: &mut Rng, module: usize) -> Option<()> {
    let call = &tree.modules[module].objects[position(tree, random, module, Some(true))?];
    let (callee, instance) = (call.callee?, call.instance(random)?);
    let [from, to] = transfer(tree, random, module, callee)?;
    moved(tree, random, module, &from, &format!("{instance}.{to}"));
    Some(())
}

fn move_out_of_call(tree: &mut Tree, random: &mut Rng, module: usize) -> Option<()> {
    let call = &tree.modules[module].objects[position(tree, random, module, Some(true))?];
    let (callee, instance) = (call.callee?, call.instance(random)?);
    let [from, to] = transfer(tree, random, callee, module)?;
    moved(tree, random, module, &format!("{instance}.{from}"), &to);
    Some(())
}

/// Puts a resource into another module, and returns its old and its new address.
fn transfer(tree: &mut Tree, random: &mut Rng, from: usize, to: usize) -> Option<[String; 2]> {
    let position = position(tree, random, from, Some(false))?;
    let name = tree.modules[to].free_name(random, false)?;
    let mut object = tree.modules[from].objects.remove(position);
    let before = object.address();
    object.name = name;
    let after = object.address();
    tree.modules[to].objects.push(object);
    Some([before, after])
}

fn remove(tree: &mut Tree, random: &mut Rng, module: usize) -> Option<()> {
    let position = position(tree, random, module, None)?;
    let mut address = tree.modules[module].objects.remove(position).address();
    let mut writer = module;
    let callers = tree.modules.iter().enumerate().flat_map(|(index, caller)| {
        let calls = caller.objects.iter().filter(|object| object.callee == Some(module));
        calls.map(move |call| (index, call.address()))
    });
    if let Some((caller, call)) = random.choice(callers.collect::<Vec<_>>())
        && random.bool()
    {
        (writer, address) = (caller, format!("{call}.{address}"));
    }
    let destroys = one_in(random, 4);
    let block = format!(
        "removed {{\n  from = {address}\n  lifecycle {{\n    destroy = {destroys}\n  }}\n}}\n"
    );
    tree.modules[writer].history.extend((!one_in(random, 4)).then_some(block));
    Some(())
}

fn add(tree: &mut Tree, random: &mut Rng, module: usize) -> Option<()> {
    let mut address = tree.modules[module].add(random, None)?.instance(random)?;
    if module > 0 {
        let call = tree.modules[0].objects.iter().find(|call| call.callee == Some(module))?;
        address = format!("{}.{address}", call.instance(random)?);
    }
    let block = format!("import {{\n  to = {address}\n  id = \"known\"\n}}\n");
    tree.modules[0].history.extend((!one_in(random, 3)).then_some(block));
    Some(())
}

fn edit(tree: &mut Tree, random: &mut Rng, module: usize) -> Option<()> {
    let position = position(tree, random, module, None)?;
    tree.modules[module].objects[position].seed = random.u64(..);
    Some(())
}

/// A move from a name that is free towards one that is taken, or between any two addresses.
fn stray_move(tree: &mut Tree, random: &mut Rng, module: usize) -> Option<()> {
    let is_call = one_in(random, 3);
    let (mut from, mut to) =
        (tree.address(random, module, is_call), tree.address(random, module, is_call));
    if !one_in(random, 3) {
        let position = position(tree, random, module, Some(is_call))?;
        let objects = &mut tree.modules[module].objects;
        // The state has both objects, so the move is blocked.
        let gone = objects.remove(position);
        let stays = objects.iter().find(|other| other.callee.is_some() == is_call)?;
        (from, to) = match random.bool() {
            true => (gone.address(), stays.address()),
            false => (gone.instance(random)?, stays.instance(random)?),
        };
    }
    moved(tree, random, module, &from, &to);
    Some(())
}
