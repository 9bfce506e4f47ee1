//! Non-blocking messages that own their buffers.
//!
//! The `mpi` crate ties a request to a borrowed buffer and panics if it is dropped unfinished. A
//! queue needs owned buffers, and a failed job must walk away from its requests, so the calls are
//! made here directly. MPI's default handler aborts the job on an error, so no code is returned.
#![allow(unsafe_code)]

use std::ffi::c_int;
use std::mem::{self, MaybeUninit};
use std::thread;
use std::time::{Duration, Instant};

use bytemuck::Pod;
use mpi::ffi;

/// The largest message, in bytes.
pub const LARGEST: usize = c_int::MAX as usize;

#[derive(Debug)]
pub struct Comm {
    raw: ffi::MPI_Comm,
    pub rank: usize,
    pub size: usize,
}

// SAFETY: the handle is only passed to MPI, and `Ranks::run` starts threads only if the library
// is thread-safe.
unsafe impl Send for Comm {}
unsafe impl Sync for Comm {}

/// When a send counts as done.
#[derive(Debug, Clone, Copy)]
pub enum Done {
    /// Once the buffer is free.
    Sent,
    /// Once the receiver has asked for it, which lets a sender bound what is under way.
    Accepted,
}

impl Comm {
    /// All ranks, in a context whose messages no other sees. Collective; MPI must be running.
    pub fn fresh() -> Self {
        let (mut raw, mut rank, mut size) = (MaybeUninit::uninit(), 0, 0);
        // SAFETY: each pointer is to a live local, and `MPI_Comm_dup` fills `raw`.
        let raw = unsafe {
            ffi::MPI_Comm_dup(ffi::RSMPI_COMM_WORLD, raw.as_mut_ptr());
            let raw = raw.assume_init();
            ffi::MPI_Comm_rank(raw, &mut rank);
            ffi::MPI_Comm_size(raw, &mut size);
            raw
        };
        Self {
            raw,
            rank: rank as usize,
            size: size as usize,
        }
    }

    /// Gives the context back. One with messages left in it must not be, or the next would get them.
    pub fn free(mut self) {
        // SAFETY: the handle came from `fresh`, and is consumed here.
        unsafe { ffi::MPI_Comm_free(&mut self.raw) };
    }

    /// Starts to send `data`, which must be at most [`LARGEST`] bytes.
    pub fn send<T: Pod>(&self, to: usize, tag: usize, data: Vec<T>, done: Done) -> Transfer<T> {
        let bytes = c_int::try_from(mem::size_of_val(&data[..])).expect("a message is under 2 GiB");
        let start = match done {
            Done::Sent => ffi::MPI_Isend,
            Done::Accepted => ffi::MPI_Issend,
        };
        let mut request = MaybeUninit::uninit();
        // SAFETY: `Transfer` keeps the allocation of `data` alive and untouched until the request ends.
        let request = unsafe {
            let (buffer, byte) = (data.as_ptr().cast(), ffi::RSMPI_UINT8_T);
            start(
                buffer,
                bytes,
                byte,
                to as c_int,
                tag as c_int,
                self.raw,
                request.as_mut_ptr(),
            );
            request.assume_init()
        };
        Transfer {
            request: Some(request),
            data,
        }
    }

    /// Starts to receive the next message with `tag`, from one rank or any, if one has come.
    pub fn accept<T: Pod>(&self, from: Option<usize>, tag: usize) -> Option<Transfer<T>> {
        let (mut found, mut bytes) = (0, 0);
        let (mut message, mut status) = (MaybeUninit::uninit(), MaybeUninit::uninit());
        let mut request = MaybeUninit::uninit();
        // SAFETY: `message` and `status` are read only after a probe that found a message. The
        // buffer holds all its bytes, and `Transfer` keeps it alive and unread until the request ends.
        unsafe {
            let source = from.map_or(ffi::RSMPI_ANY_SOURCE, |rank| rank as c_int);
            let (message, status) = (message.as_mut_ptr(), status.as_mut_ptr());
            ffi::MPI_Improbe(source, tag as c_int, self.raw, &mut found, message, status);
            if found == 0 {
                return None;
            }
            ffi::MPI_Get_count(status, ffi::RSMPI_UINT8_T, &mut bytes);
            let mut data: Vec<T> = bytemuck::zeroed_vec((bytes as usize).div_ceil(size_of::<T>()));
            let buffer = data.as_mut_ptr().cast();
            ffi::MPI_Imrecv(
                buffer,
                bytes,
                ffi::RSMPI_UINT8_T,
                message,
                request.as_mut_ptr(),
            );
            Some(Transfer {
                request: Some(request.assume_init()),
                data,
            })
        }
    }

    /// Waits for the next message from one rank. `idle` is called between tries.
    pub fn receive<T: Pod>(&self, from: usize, tag: usize, idle: &mut impl FnMut()) -> Vec<T> {
        loop {
            match self.accept(Some(from), tag) {
                Some(transfer) => return transfer.wait(idle),
                None => idle(),
            }
        }
    }
}

/// A message on its way out or in.
#[derive(Debug)]
pub struct Transfer<T> {
    request: Option<ffi::MPI_Request>,
    data: Vec<T>,
}

// SAFETY: as for `Comm`.
unsafe impl<T: Send> Send for Transfer<T> {}

impl<T> Transfer<T> {
    pub fn is_done(&mut self) -> bool {
        if let Some(request) = &mut self.request {
            let mut done = 0;
            // SAFETY: the request is live, and is forgotten as soon as MPI has freed it.
            unsafe { ffi::MPI_Test(request, &mut done, ffi::RSMPI_STATUS_IGNORE) };
            if done != 0 {
                self.request = None;
            }
        }
        self.request.is_none()
    }

    /// Waits for the end and returns the buffer. `idle` is called between tries.
    pub fn wait(mut self, idle: &mut impl FnMut()) -> Vec<T> {
        while !self.is_done() {
            idle();
        }
        mem::take(&mut self.data)
    }
}

impl<T> Drop for Transfer<T> {
    fn drop(&mut self) {
        if self.request.is_some() {
            // MPI may still use the buffer.
            mem::forget(mem::take(&mut self.data));
        }
    }
}

/// Paces a wait. MPI's own waits spin, which starves the ranks that share a core.
#[derive(Debug, Default)]
pub struct Backoff {
    tries: usize,
    since: Option<Instant>,
}

impl Backoff {
    const SPINS: usize = 32;
    const YIELD_FOR: Duration = Duration::from_micros(300);
    const LONGEST_NAP: Duration = Duration::from_millis(1);

    /// Returns at once at first, then yields, then sleeps for an eighth of the wait so far.
    /// Tells whether the wait has grown long.
    pub fn pause(&mut self) -> bool {
        self.tries += 1;
        if self.tries <= Self::SPINS {
            return false;
        }
        let waited = self.since.get_or_insert_with(Instant::now).elapsed();
        if waited < Self::YIELD_FOR {
            thread::yield_now();
            return false;
        }
        thread::sleep((waited / 8).min(Self::LONGEST_NAP));
        true
    }
}
