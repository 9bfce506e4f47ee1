mod loading;
mod support;
mod tracking;
