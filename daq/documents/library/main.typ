// The whole file.
#import "values.typ": run
#import "parts.typ": amended, doubts

#set document(title: (run.standard, run.item.serial).filter(part => part != "").join(", "))
#set text(font: "Libertinus Serif", size: 10.5pt, lang: run.lang, hyphenate: false, ligatures: false)
#set page(paper: "a4", margin: (left: 22mm, right: 15mm, top: 18mm, bottom: 20mm))

#include if run.is_batch { "/batch.typ" } else { "/protocol.typ" }
// A protocol that does without the usual frame still says what was amended, and what is in doubt.
#context if query(<amended>) == () { amended(marked: false) }
#context if run.doubts != () and query(<doubts>) == () { doubts(kinds: run.doubts.map(one => one.kind)) }
#if run.work == "measurement" or run.is_batch {
  // A sequence follows no standard, and a batch's items have their own documents.
} else if run.certified {
  pagebreak(weak: true)
  include "/certificate.typ"
} else if run.has_notice {
  pagebreak(weak: true)
  include "/notice.typ"
}
