//! A program against the crates' public paths in release 1. It must compile and pass for good.
//!
//! `items` was made once from release 1's rustdoc JSON, and names every public item. Nothing calls
//! it, so it is only type-checked. It asks for what a user's source needs, and no more:
//!
//! - A function is called with its old arguments, so it may become more general. An `async fn` may
//!   return a boxed future instead.
//! - A field has exactly its old type. A type that was not `#[non_exhaustive]` gains no field or variant.
//! - A type keeps its traits, and a trait gains no required item.

#[rustfmt::skip]
#[allow(dead_code, unused_imports, clippy::all, reason = "generated, and never called")]
mod items;
mod usage;

/// A user's own type, for which `items` implements each trait.
#[derive(serde::Serialize, serde::Deserialize)]
struct Mine;

/// Takes a `&T` and nothing else. A parameter of that type would let a `&Box<T>` pass too.
fn is<T: ?Sized>(_: impl Reference<T>) {}

trait Reference<T: ?Sized> {}

impl<T: ?Sized> Reference<T> for &T {}
