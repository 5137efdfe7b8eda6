//! Plans that no experiment file has made. One binary links once.

mod npy;
mod wire;
