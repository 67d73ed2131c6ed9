// Puts finished PDFs one after another.
#set document(title: sys.inputs.title)
#set page(width: auto, height: auto, margin: 0pt)

#for (file, count) in sys.inputs.pages.split(" ").enumerate() {
  for number in range(1, int(count) + 1) { page(image(str(file) + ".pdf", page: number)) }
}
