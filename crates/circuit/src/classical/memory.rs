//! The classical state of one shot.

use std::hash::{Hash, Hasher};
use std::ops::Range;
use std::sync::Arc;

use smallvec::{SmallVec, smallvec};

use super::{BigUint, Clbit, EvalError, Register, RegisterId, RegisterRef, Type, TypeError, Value};

/// The values of all registers of a circuit.
///
/// Each register starts on a 64-bit word of its own. Up to four words are held inline, so the
/// memory of a usual circuit is cloned without allocation.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Memory {
    /// Bits beyond a register's width are always 0, so equal values are equal words.
    words: SmallVec<[u64; 4]>,
    slots: Arc<[Slot]>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
struct Slot {
    words: Range<usize>,
    ty: Type,
    is_output: bool,
}

impl Memory {
    /// These registers, all zero. Only their widths can be at fault, so for the registers of a
    /// circuit use [`Circuit::memory`](crate::Circuit::memory).
    pub fn new(registers: &[Register]) -> Result<Self, TypeError> {
        registers.iter().try_for_each(|register| register.ty().checked().map(drop))?;
        Ok(Self::zeroed(registers))
    }

    pub(crate) fn zeroed(registers: &[Register]) -> Self {
        let mut end = 0;
        let slots = registers.iter().map(|register| {
            let (start, ty) = (end, register.ty());
            end += ty.width().div_ceil(u64::BITS) as usize;
            Slot { words: start..end, ty, is_output: register.is_output() }
        });
        let slots = slots.collect();
        Self { words: smallvec![0; end], slots }
    }

    /// The value of one bit.
    pub fn bit(&self, bit: Clbit) -> Result<bool, EvalError> {
        let (word, mask) = self.locate(bit)?;
        Ok(self.words[word] & mask != 0)
    }

    /// Changes one bit.
    pub fn set_bit(&mut self, bit: Clbit, value: bool) -> Result<(), EvalError> {
        let (word, mask) = self.locate(bit)?;
        let word = &mut self.words[word];
        *word = if value { *word | mask } else { *word & !mask };
        Ok(())
    }

    /// The value of a whole register.
    pub fn register(&self, register: RegisterId) -> Result<Value, EvalError> {
        Ok(match &self.words[self.slot(register)?.words.clone()] {
            &[word] => word.into(),
            words => {
                let halves = words.iter().flat_map(|&word| [word as u32, (word >> 32) as u32]);
                BigUint::new(halves.collect()).into()
            }
        })
    }

    /// Changes a whole register. A value that does not fit is refused.
    pub fn set_register(
        &mut self,
        register: RegisterId,
        value: impl Into<Value>,
    ) -> Result<(), EvalError> {
        let (Slot { words, ty: declared, .. }, value) =
            (self.slot(register)?.clone(), value.into());
        let needed = u32::try_from(value.bit_length()).unwrap_or(u32::MAX);
        if needed > declared.width() {
            return Err(EvalError::WrongType { register, declared, used: Type::Uint(needed) });
        }
        let words = &mut self.words[words];
        words.fill(0);
        match value.to_u64() {
            Some(word) => words[0] = word,
            None => {
                let big = BigUint::from(value);
                words.iter_mut().zip(big.iter_u64_digits()).for_each(|(word, new)| *word = new);
            }
        }
        Ok(())
    }

    /// The outputs as a key of counts: the last-declared register first, bit 0 rightmost, and a
    /// space between registers.
    pub fn counts_key(&self) -> String {
        let mut key = String::new();
        for slot in self.slots.iter().rev().filter(|slot| slot.is_output) {
            if !key.is_empty() {
                key.push(' ');
            }
            let words = &self.words[slot.words.clone()];
            let digit = |at: usize| if words[at / 64] >> (at % 64) & 1 == 1 { '1' } else { '0' };
            key.extend((0..slot.ty.width() as usize).rev().map(digit));
        }
        key
    }

    /// The words of a register, least significant first, if it has the type it is taken for.
    pub(super) fn words_of(&self, register: RegisterRef) -> Result<&[u64], EvalError> {
        let slot = self.slot(register.id)?;
        if slot.ty != register.ty {
            let RegisterRef { id: register, ty: used } = register;
            return Err(EvalError::WrongType { register, declared: slot.ty, used });
        }
        Ok(&self.words[slot.words.clone()])
    }

    fn slot(&self, register: RegisterId) -> Result<&Slot, EvalError> {
        self.slots.get(register.index()).ok_or(EvalError::NoSuchRegister { register })
    }

    /// The word that holds a bit, and the bit's mask in it.
    fn locate(&self, Clbit { register, index }: Clbit) -> Result<(usize, u64), EvalError> {
        let slot = self.slot(register)?;
        let width = slot.ty.width();
        if index >= width {
            return Err(EvalError::IndexOutOfRange { index: u64::from(index).into(), width });
        }
        Ok((slot.words.start + index as usize / 64, 1 << (index % 64)))
    }
}

/// Memories that meet in one table share their layout, so it is not worth hashing.
impl Hash for Memory {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.words.hash(state);
    }
}
