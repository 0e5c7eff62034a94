//! The tests that go through the command or the library, in one program so that they are compiled once.

mod check;
mod curves;
mod docs;
mod encodings;
mod exports;
mod extract;
mod fuzz;
mod laws;
mod limits;
mod mistakes;
mod mutation;
mod notation;
mod papers;
mod random;
mod shapes;
mod studies;
mod support;
