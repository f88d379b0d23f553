package picture

import (
	"fmt"
	"strings"

	"github.com/ccverify/ccverify/internal/view/explain"
	"github.com/ccverify/ccverify/internal/view/prose"
)

// TikZ returns a LaTeX document whose one page is the picture. It needs only TikZ and pdflatex.
func (s *Scene) TikZ() string {
	var b strings.Builder
	fmt.Fprintf(&b, `\begin{tikzpicture}[x=%.3fpt, y=-%.3fpt, >={Stealth[length=5pt]},
  event/.style={draw=gray, rounded corners=3pt, inner sep=0pt, align=center},
  core/.style={draw=red!70!black, double}, counted/.style={fill=blue!15}, ignored/.style={}, open/.style={},
  hidden/.style={pattern=north east lines, pattern color=orange!45},
  program/.style={->}, elided/.style={-{Triangle[open, length=6pt, width=4.5pt]}},
  causal/.style={->, dashed, blue!55!black}, ordered/.style={->, densely dotted, thick, red!70!black},
  timed/.style={->, gray}, breaking/.style={->, red!70!black}, process/.style={anchor=west, inner sep=0pt},
  relation/.style={fill=white, inner sep=1pt, font=\footnotesize\itshape, text=red!70!black}]
`, texScale, texScale)
	for _, r := range s.rows {
		fmt.Fprintf(&b, "\\node[process] at %s {%s};\n", r.tikz(), r.tex())
	}
	for _, n := range s.nodes {
		style := "event"
		if n.core {
			style += ", core"
		}
		if n.role != explain.Role("") {
			style += ", " + string(n.role)
		}
		text := strings.Join(prose.Each(n.lines, Calls.tex), `\\`)
		if n.note != "" {
			text += `\\[-3pt]{\scriptsize ` + tex(n.note) + "}"
		}
		fmt.Fprintf(&b, "\\node[%s, minimum width=%.1fpt, minimum height=%.1fpt] at %s {%s};\n", style, n.w*texScale, n.h*texScale, n.tikz(), text)
	}
	for _, e := range s.edges {
		fmt.Fprintf(&b, "\\draw[%s] %s", edgeLooks[e.kind].tikz, e.path[0].tikz())
		for i := 1; i < len(e.path); i += 3 {
			fmt.Fprintf(&b, " .. controls %s and %s .. %s", e.path[i].tikz(), e.path[i+1].tikz(), e.path[i+2].tikz())
		}
		b.WriteString(";\n")
	}
	for _, e := range s.edges {
		if e.label != "" {
			fmt.Fprintf(&b, "\\node[relation] at %s {%s};\n", e.middle().tikz(), e.label)
		}
	}
	return texDocument(b.String(), strings.Join(s.legend, ". ")+".")
}

func (p point) tikz() string { return fmt.Sprintf("(%.1f,%.1f)", p.x, p.y) }

func (r row) tex() string {
	if parts := numbered.FindStringSubmatch(r.string); parts != nil {
		return "$" + parts[1] + "_{" + parts[2] + "}$"
	} else if numbered.MatchString(r.string+"0") || numbered.MatchString("p"+r.string) {
		return "$" + r.string + "$"
	}
	return `\textit{` + tex(r.string) + "}"
}

// texScale is the points to a pixel, for type of 10 points.
const texScale = 10.0 / fontSize

// texDocument ends a tikzpicture, and makes of it a file that a paper can input, and that also compiles by itself.
// The caption is the author's to place, so it is only offered.
func texDocument(picture, caption string) string {
	return `% Compile this file by itself, or \input it in a figure. The paper's preamble then needs
%   \usepackage{tikz} \usetikzlibrary{arrows.meta,patterns}
% \caption{` + tex(caption) + `}
\expandafter\ifx\csname @nodocument\endcsname\relax \leavevmode\def\ccverifyfigure{\box0}\else
\documentclass{article}
\usepackage{tikz}
\usetikzlibrary{arrows.meta,patterns}
\begin{document}
\def\ccverifyfigure{%
  \pdfpagewidth=\dimexpr\wd0+12pt\relax \pdfpageheight=\dimexpr\ht0+\dp0+12pt\relax
  \hoffset=\dimexpr6pt-1in\relax \voffset=\hoffset
  \shipout\box0
  \end{document}}
\fi
\setbox0=\hbox{%
` + picture + `\end{tikzpicture}}%
\ccverifyfigure
`
}

func (c Calls) tex() string {
	texts := make([]string, len(c))
	for i, call := range c {
		texts[i] = `\textit{` + tex(call.Op) + "}"
		if call.Key != "" {
			texts[i] += `\textsubscript{` + tex(call.Key) + "}"
		}
		texts[i] += tex(call.Rest)
		if call.Forever {
			texts[i] += `$^\omega$`
		}
	}
	return strings.Join(texts, `\enspace{}`)
}
