(* How an example gives its matrices. Entries are Coq's binary fractions, such as [-3 # 4].

   Rows and columns count from 0. An entry that is not listed is 0. *)
From Coq Require Import ZArith QArith.
From mathcomp Require Import all_ssreflect all_algebra ssrZ.
Close Scope Q_scope.
Delimit Scope Q_scope with fraction.
Local Open Scope ring_scope.

Definition rational {C : numClosedFieldType} (q : Q) : C :=
  (int_of_Z (Qnum q))%:~R / (int_of_Z (Zpos (Qden q)))%:~R.

Definition rational_mx {C : numClosedFieldType} {m n} (entry : nat -> nat -> Q) : 'M[C]_(m, n) :=
  \matrix_(i, j) rational (entry i j).

Definition by_rows (rows : seq (seq Q)) (i j : nat) : Q := nth 0%fraction (nth [::] rows i) j.

Inductive placed := At (place : Z) (value : Q).

Fixpoint value_at (k : Z) (s : seq placed) : Q :=
  if s is At place value :: s then if Z.eqb place k then value else value_at k s else 0%fraction.

(* In each row, [At j q] puts q in column j. *)
Definition by_sparse_rows (rows : seq (seq placed)) (i j : nat) : Q :=
  value_at (Z.of_nat j) (nth [::] rows i).

(* [At k q] fills with q the diagonal that lies k places above the main one. *)
Definition by_diagonals (diagonals : seq placed) (i j : nat) : Q :=
  value_at (Z.sub (Z.of_nat j) (Z.of_nat i)) diagonals.
