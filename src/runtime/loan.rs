//! A value that is borrowed from a [`Pool`], and goes back to it when it is dropped.

use std::ops::{Deref, DerefMut};

use super::pool::Pool;

impl<T> Pool<T> {
    /// A value as it was given back, or else the one that `make` makes.
    pub fn lend(&self, make: impl FnOnce() -> T) -> Loan<'_, T> {
        Loan(Some(self.spare().unwrap_or_else(make)), self)
    }
}

pub struct Loan<'p, T>(Option<T>, &'p Pool<T>);

impl<T> Deref for Loan<'_, T> {
    type Target = T;

    fn deref(&self) -> &T {
        self.0.as_ref().expect("only drop takes the value")
    }
}

impl<T> DerefMut for Loan<'_, T> {
    fn deref_mut(&mut self) -> &mut T {
        self.0.as_mut().expect("only drop takes the value")
    }
}

impl<T> Drop for Loan<'_, T> {
    fn drop(&mut self) {
        if let Some(value) = self.0.take() {
            self.1.give_back(value);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Pool;

    #[test]
    fn a_value_goes_back_to_its_pool() {
        let pool = Pool::default();
        assert_eq!(*pool.lend(|| 7), 7);
        assert_eq!(*pool.lend(|| 8), 7);
    }
}
