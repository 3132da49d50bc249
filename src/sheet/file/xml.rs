//! As much of XML as workbooks need: tags and attributes by their local names, and text.

use std::borrow::Cow;

use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use super::workbook::{Fault, damaged};
use crate::base::budget;

pub(super) struct Xml<'a>(Reader<&'a [u8]>);

pub(super) enum Node<'a> {
    Start(Tag<'a>),
    End,
    Text(Cow<'a, str>),
}

pub(super) struct Tag<'a>(BytesStart<'a>);

impl<'a> Xml<'a> {
    pub fn new(text: &'a str) -> Self {
        let mut reader = Reader::from_str(text);
        reader.config_mut().expand_empty_elements = true;
        reader.config_mut().check_end_names = false;
        Self(reader)
    }

    pub fn next(&mut self) -> Result<Option<Node<'a>>, Fault> {
        loop {
            budget::look();
            return Ok(Some(match self.0.read_event().map_err(damaged)? {
                Event::Start(start) => Node::Start(Tag(start)),
                Event::End(_) => Node::End,
                Event::Text(text) => Node::Text(text.xml10_content()),
                Event::CData(text) => Node::Text(text.xml10_content()),
                Event::GeneralRef(entity) => {
                    let entity = format!("&{};", &*entity);
                    Node::Text(quick_xml::escape::unescape(&entity).map_err(damaged)?.into_owned().into())
                }
                Event::Eof => return Ok(None),
                _ => continue,
            }));
        }
    }

    /// The next tag that opens, at any depth.
    pub fn next_tag(&mut self) -> Result<Option<Tag<'a>>, Fault> {
        while let Some(node) = self.next()? {
            if let Node::Start(tag) = node {
                return Ok(Some(tag));
            }
        }
        Ok(None)
    }

    /// `None` at the end of the element that is open.
    pub fn next_child(&mut self) -> Result<Option<Tag<'a>>, Fault> {
        loop {
            match self.next()? {
                Some(Node::Start(tag)) => return Ok(Some(tag)),
                Some(Node::Text(_)) => {}
                Some(Node::End) | None => return Ok(None),
            }
        }
    }

    /// That of the element that has just opened, which has no children.
    pub fn text(&mut self) -> Result<String, Fault> {
        let mut text = String::new();
        while let Some(Node::Text(piece)) = self.next()? {
            text += &piece;
        }
        Ok(text)
    }

    /// Passes over the rest of the element that has just opened.
    pub fn skip(&mut self, tag: &Tag) -> Result<(), Fault> {
        self.0.read_to_end(tag.0.name()).map(drop).map_err(damaged)
    }

    /// How many bytes have been read.
    pub fn offset(&self) -> usize {
        self.0.buffer_position() as usize
    }
}

impl Tag<'_> {
    pub fn name(&self) -> &str {
        self.0.local_name().into_inner()
    }

    /// Every attribute of that name, whatever its prefix.
    pub fn all(&self, name: &str) -> impl Iterator<Item = Cow<'_, str>> {
        let mut attributes = self.0.attributes();
        attributes.with_checks(false);
        let named =
            attributes.map_while(Result::ok).filter(move |one| one.key.local_name().into_inner() == name);
        named.filter_map(|attribute| attribute.normalized_value(XmlVersion::Implicit1_0).ok())
    }

    pub fn get(&self, name: &str) -> Option<Cow<'_, str>> {
        self.all(name).next()
    }

    pub fn number(&self, name: &str) -> Option<u32> {
        self.get(name)?.trim().parse().ok()
    }

    pub fn flag(&self, name: &str) -> Option<bool> {
        self.get(name).map(|value| value == "1" || value == "true")
    }
}
