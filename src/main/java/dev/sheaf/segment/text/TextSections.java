package dev.sheaf.segment.text;

import dev.sheaf.segment.layout.ByteStrings;
import dev.sheaf.segment.layout.Section;
import dev.sheaf.segment.layout.SectionKind;
import dev.sheaf.segment.layout.Sections;

/** The sections that all of a segment's text keys share. {@link TextWriter} describes them. */
record TextSections(Section lengths, ByteStrings terms, Section termInfo, Section blocks, Section postings) {
    /** A term's postings are cut into blocks of this many. */
    static final int BLOCK = 64;

    static TextSections of(Sections sections) {
        return new TextSections(
                sections.get(SectionKind.TEXT_LENGTHS),
                new ByteStrings(sections.get(SectionKind.TEXT_TERM_ENDS), sections.get(SectionKind.TEXT_TERM_BYTES)),
                sections.get(SectionKind.TEXT_TERM_INFO),
                sections.get(SectionKind.TEXT_BLOCKS),
                sections.get(SectionKind.TEXT_POSTINGS));
    }
}
