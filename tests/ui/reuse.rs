#![allow(unused)]
use txboost::{Transparent, Tx, TxResult, boost};

#[derive(Transparent)]
struct Borrowed<'a>(&'a str);

#[derive(Transparent)]
enum Backwards { High = 2, Low = 1 }

#[derive(Transparent)]
struct Point { x: u8, y: u8 }

#[derive(Transparent)]
enum Light { Off, On(u8) }

struct Fields;

#[boost(TxFields)]
#[uses(Point, Light)]
#[state(light: Light = Light::Off)]
#[space(rows: u8)]
impl Fields {
    #[model(p.z)]
    fn a(&self, p: Point) -> u8 { todo!() }
    #[model(Point { x })]
    fn b(&self, x: u8) -> Point { todo!() }
    #[model(match light { Light::Onn(x) => x, _ => 0 })]
    fn c(&self) -> u8 { todo!() }
    #[model(light.0)]
    #[lock(row.read(..))]
    fn d(&self) -> u8 { todo!() }
    #[model(())]
    #[lock(rows.read(p))]
    fn e(&self, p: Point) {}
}

#[boost(TxBase)]
#[state(members: Set<T>)]
trait Base<T> {
    #[model(members.contains(x))]
    fn contains(&self, x: &T) -> bool;
}

#[boost(TxNoArguments)]
#[extends(TxBase, Point)]
trait NoArguments {}

#[boost(TxHolder)]
#[uses(TxBase)]
#[state(inner: TxBase<u8>)]
#[axiom(inner.members.is_empty())]
#[invariant(inner == inner)]
trait Holder {
    #[model(inner.contians(x))]
    #[lock(if inner.contains(x) { read(x) })]
    fn a(&self, x: u8) -> bool;
    #[model(self.b())]
    #[lock(if self.a(0) { read(..) })]
    fn b(&self);
    #[function]
    #[lock(read(..))]
    fn c(&self) -> u8;
}

#[boost(TxOpen)]
#[state(on: bool)]
trait Open {
    #[model(on)]
    fn a(&self, tx: &mut Tx) -> bool;
    #[model(on)]
    fn b(&self, x: u8, tx: &mut Tx) -> TxResult<bool>;
}

#[boost(TxAbsurd)]
#[axiom(forall(|a: T| self.below(a, a)))]
#[axiom(forall(|a: T, b: T| !self.below(a, b) || !self.below(b, a)))]
trait Absurd<T> {
    #[function]
    fn below(&self, a: &T, b: &T) -> bool;
}

#[boost(TxCaseless)]
#[state(names: Set<String>)]
trait Caseless {
    #[function]
    fn lowercase(&self, name: &str) -> String;
    #[model(names.insert(self.lowercase(name)))]
    #[lock(write(name))]
    #[inverse(if result { self.remove(&name); })]
    fn insert(&self, name: &str) -> bool;
    #[model(names.remove(self.lowercase(name));)]
    #[undo_only]
    fn remove(&self, name: &str);
}

struct Plain;

#[boost(TxForgetful)]
#[uses(Plain)]
#[state(on: bool)]
trait Forgetful {}

fn main() {}
