<% from "blocks.typ" import blocks, inlines with context %>
<% set fields = page.fields %>
#let (type-size, gutter, wide-indent) = (<< layout.POINTS_PER_EM >>pt, << layout.GUTTER >>em, << layout.WIDE_INDENT >>em)
#let (description-width, clause-width) = (<< page.margins.description >>em, << page.margins.clause >>em)
#let accent = rgb(<< fields.get("colour", "#000000") >>)
#let own-fonts = (<% for family in families %><< literal(family) >>, <% endfor %>)
<% include "style.typ" +%>
#set document(title: << literal(page.title) >>)
#set text(lang: << _.language >>)
#set page(
  width: << paper.width >>mm, height: << paper.height >>mm,
  margin: (left: << paper.left >>mm, right: << paper.right >>mm, top: << paper.top >>mm, bottom: << paper.bottom >>mm),
  header: running(<< page.running_title >>, << page.running_number >>),
<% if page.draft %>
  background: watermark(<< _("DRAFT") >>),
<% endif %>
  footer: quiet(grid(
    columns: (1fr, auto), inset: (top: 0.45em), stroke: (top: hairline),
    << "calcsheets " ~ version ~ " · " ~ _("fingerprint") ~ " " ~ fingerprint >>,
    context << _("Page") >> + " " + str(here().page()) + " " + << _("of") >> + " " + str(counter(page).final().first()),
  )),
)
<% for name, start, end in attachments %>
#pdf.attach(<< name >>, read("attached.bin", encoding: none).slice(<< start|string|safe >>, << end|string|safe >>), relationship: "source", mime-type: "application/octet-stream", description: << name >>)
<% endfor %>

<% include "front.typ" +%>
<< blocks(page.blocks, paper.text_width) >>

<% for appendix in page.appendices %>
#set page(header: running(<< appendix.title >>, << page.running_number >>))
#heading(<< appendix.title >>)<< ("<" ~ appendix.anchor ~ ">")|safe >>
#for _ in range(1, << appendix.pages >>) { pagebreak(); box() }
<% endfor %>
