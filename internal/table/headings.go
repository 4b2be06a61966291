package table

import (
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// The three fields of a row, as indexes into [Fields].
const (
	project = iota
	email
	role
)

// Fields are the names of the three fields, and the headings that a roster is written with.
var Fields = [...]string{"project", "email", "role"}

// A rank orders the kinds of heading. The lower one always wins, so that a synonym or a
// qualifier cannot change how a stored file reads.
type rank int

const (
	mainHeading rank = iota
	synonym
	qualified // a known heading with other words, such as "Member Role"
)

// Headings are listed in lower case, with no spaces, punctuation or accents.
var (
	mainHeadings = fieldsByHeading("project projekt", "email emailaddress emailadresse", "role rolle")

	// Each line is a language: English, German, French, Spanish, Italian, Dutch.
	synonyms = fieldsByHeading(`
		project projects projectname projecttitle
		projekte projektname projektbezeichnung projekttitel
		projet projets nomprojet nomduprojet nomdeprojet
		proyecto proyectos nombreproyecto nombredelproyecto nombredeproyecto
		progetto progetti nomeprogetto nomedelprogetto
		projecten projectnaam naamproject`, `
		email emails mail mailaddress useremail usermail useremailaddress memberemail
		mailadresse benutzeremail benutzermail benutzeremailadresse nutzeremail
		courriel mel adressemail adresseemail adressecourriel adressedecourriel adresseelectronique courrierelectronique adressedemessagerie emailutilisateur
		correo correoe correoelectronico direcciondecorreo direcciondecorreoelectronico direcciondeemail correodelusuario emaildelusuario
		postaelettronica indirizzoemail indirizzomail indirizzodipostaelettronica emailutente
		emailadres mailadres gebruikersemail`, `
		role roles rolename rolenames projectrole projectroles userrole userroles
		rollen rollenname rollenbezeichnung projektrolle projektrollen benutzerrolle benutzerrollen
		nomdurole nomderole roleprojet roleduprojet roledeprojet roleutilisateur
		rol nombredelrol nombrederol roldelproyecto roldeproyecto roldeusuario
		ruolo ruoli nomeruolo nomedelruolo ruoloprogetto ruolodiprogetto ruolodelprogetto ruoloutente
		rolnaam projectrol projectrollen gebruikersrol`)
)

func fieldsByHeading(lists ...string) map[string]int {
	fields := map[string]int{}
	for field, words := range lists {
		for word := range strings.FieldsSeq(words) {
			fields[word] = field
		}
	}
	return fields
}

// fieldOf returns the field that a heading stands for, or -1.
func fieldOf(heading string) (int, rank) {
	const longest = 40
	word, accents := make([]byte, 0, longest+1), false
	for _, r := range heading {
		if isAlphanumeric(r) {
			if word = append(word, string(unicode.ToLower(r))...); len(word) > longest {
				return -1, synonym
			}
			accents = accents || r > unicode.MaxASCII
		}
	}
	if field := lookUp(mainHeadings, string(word)); field >= 0 {
		return field, mainHeading
	}
	if accents {
		return lookUp(synonyms, withoutAccents(string(word))), synonym
	}
	return lookUp(synonyms, string(word)), synonym
}

func withoutAccents(s string) string {
	return strings.Map(func(r rune) rune {
		if r > unicode.MaxASCII && unicode.Is(unicode.Mn, r) {
			return -1
		}
		return r
	}, norm.NFD.String(s))
}

func lookUp(fields map[string]int, word string) int {
	// "Rolle 2" is a role heading, so that it is refused as a second role column and not ignored.
	stem := strings.TrimRight(word, "0123456789")
	if field, ok := fields[stem]; ok && (stem == word || field == role) {
		return field
	}
	return -1
}
