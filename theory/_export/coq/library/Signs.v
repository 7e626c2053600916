(* The signs of the eigenvalues from a rough factorisation, and what those signs decide. *)
From mathcomp Require Import all_ssreflect all_algebra zify.
From Feedback Require Import Vocabulary Forms Spectral Textbook.
Set Implicit Arguments.
Unset Strict Implicit.
Import Order.TTheory GRing.Theory Num.Theory.
Unset Printing Implicit Defensive.
Local Open Scope ring_scope.

Section Signs.
Variable C : numClosedFieldType.
Local Notation M m n := 'M[C]_(m, n).
Implicit Types (m n k p q z : nat).

Lemma near_scalar n (R : M n n) e :
  adjoint R = R -> 0 < e -> norm2 R < e * e -> definite (e%:M + R).
Proof.
move=> r e0; have [V [d [VV RV rd _]]] := spectral r.
have -> : norm2 R = norm2 (diag_mx d).
  rewrite /norm2 r adjoint_diag rd -(to_diagonal VV RV) -!mulmxA [RHS]mxtrace_mulC.
  by rewrite -!mulmxA (mulmxA V) (mulmx1C VV) mulmx1 mul1mx.
move=> small; have -> : e%:M + R = adjoint (adjoint V) *m diag_mx (const_mx e + d) *m adjoint V.
  rewrite linearD /= diag_const_mx mulmxDr mulmxDl -(from_diagonal VV RV) adjointK.
  by rewrite mul_mx_scalar -scalemxAl (mulmx1C VV) scalemx1.
apply: definiteM; last by rewrite row_full_unit (mulmx1_unit VV).1.
apply: definite_diag => i; rewrite !mxE addrC -[e]opprK subr_gt0.
apply: real_ltrNnormlW (real_entry _ _ rd) _.
rewrite -(@ltr_pexpn2r _ 2) ?nnegrE ?(ltW e0) //; apply: le_lt_trans small.
rewrite norm2E (bigD1 (i, i)) //= mxE eqxx ler_addl.
by apply: sumr_ge0 => j _; apply: exprn_ge0.
Qed.

Lemma null_space n k p (N : M k n) : (p + k <= n)%N -> exists2 W : M n p, row_full W & N *m W = 0.
Proof.
move=> room; exists (pid_mx p *m row_base (kermx N^T))^T.
  rewrite /row_full mxrank_tr mxrankMfree ?row_base_free // rank_pid_mx //.
  by rewrite mxrank_ker mxrank_tr; have := rank_leq_row N; lia.
apply: trmx_inj; rewrite trmx_mul trmxK trmx0; apply/sub_kermxP.
by apply: submx_trans (submxMl _ _) _; rewrite eq_row_base.
Qed.

(* If c X is near e I + P^* P - N^* N, then X is positive on the kernel of N. *)
Lemma positive_part n k l p (X : M n n) (P : M l n) (N : M k n) c e :
  adjoint X = X -> (p + k <= n)%N -> 0 < c -> 0 < e ->
  norm2 (c *: X + adjoint N *m N - adjoint P *m P - e%:M) < e * e ->
  exists W : M n p, definite (adjoint W *m X *m W).
Proof.
move=> x /(null_space N) [W full NW] c0 e0 small; exists W.
have : definite (c *: X + adjoint N *m N).
  rewrite -[_ + _](subrK (adjoint P *m P)); apply: definiteD (semidefinite_gram P).
  rewrite -[_ - _](subrK e%:M) addrC; apply: near_scalar => //.
  by rewrite !adjointD !adjointN adjointZ adjoint_scalar !adjointM !adjointK x !geC0_conj ?ltW.
move/definiteM/(_ full); rewrite -mulmxA mulmxDl -(mulmxA _ N) NW mulmx0 addr0 mulmxA.
rewrite -scalemxAr -scalemxAl => /(@definiteZ _ _ c^-1).
by rewrite scalerK ?lt0r_neq0 // invr_gt0; apply.
Qed.

Section Decided.
Variables (n p q z : nat) (X : M n n).
Hypothesis s : signs X p q z.

Lemma signs_unique a b c : inertia X a b c <-> (a, b, c) == (p, q, z).
Proof.
split=> [[_ [V [d [VV XV <- <- <-]]]]|/eqP [-> -> ->]]; last exact: signs_inertia.
by have [-> -> ->] := count_signs s VV XV.
Qed.

Lemma signs_semidefinite : semidefinite X <-> q == 0%N.
Proof.
have [x [V [d [VV XV _ <- _]]]] := signs_inertia s.
split=> [/(semidefiniteM V) [_]|/eqP /card0_eq none].
  rewrite (to_diagonal VV XV) => h; apply/eqP/eq_card0 => i.
  by have := h (delta_mx i 0); rewrite quadratic_delta mxE eqxx inE => /le_gtF.
rewrite (from_diagonal VV XV); apply/semidefiniteM/semidefinite_diag => i.
rewrite real_leNgt ?real0 ?(real_entry _ _ (real_eigenvalues x VV XV)) //.
by have := none i; rewrite !inE => ->.
Qed.

Lemma signs_definite : definite X <-> p == n.
Proof.
have [P N Z order x dP _ full XZ] := s; split=> [d|/eqP all].
  have /signs_semidefinite := definiteW d; move: full.
  by rewrite (full_cancel (definite_full d) XZ) /row_full mxrank0; lia.
apply: strengthen; first by apply/signs_semidefinite; lia.
have := leq_trans (mxrankM_maxl _ P) (mxrankM_maxr (adjoint P) X).
by rewrite (eqP (definite_full dP)) all col_leq_rank.
Qed.

End Decided.

Lemma signs_rank m n p q z (A : M m n) : signs (adjoint A *m A) p q z -> \rank A = p.
Proof.
move=> s; have /(signs_semidefinite s) := semidefinite_gram A.
have [P _ Z order _ /definite_full + _ /eqP full null] := s.
rewrite -!mulmxA => /full_factor /full_factor /eqP AP.
have /mulmx0_rank_max : A *m Z = 0.
  apply/eqP; rewrite -norm2_eq0 /norm2 adjointM -mulmxA (mulmxA _ A) null.
  by rewrite mulmx0 mxtrace0.
by have := mxrankM_maxl A P; rewrite AP full; lia.
Qed.

(* Q projects on the kernel of K. *)
Lemma on_kernel n k (X Q : M n n) (K : M k n) (G : M n k) :
  adjoint X = X -> Q = 1%:M - G *m K -> K *m Q = 0 ->
  definite_on_kernel X K <-> definite (adjoint Q *m X *m Q + adjoint K *m K).
Proof.
move=> x e KQ; have fixed (v : M n 1) : K *m v = 0 -> Q *m v = v.
  by move=> Kv; rewrite e mulmxBl mul1mx -mulmxA Kv mulmx0 subr0.
split=> [] [_ p]; [split=> [|v v0] | split=> // v Kv /p].
- by rewrite adjointD hermitianM // adjointM adjointK.
- rewrite quadraticD quadraticM quadratic_gram.
  have KQv : K *m (Q *m v) = 0 by rewrite mulmxA KQ mul0mx.
  have [Qv|/(p _ KQv) h] := eqVneq (Q *m v) 0; last by rewrite ltr_paddr ?norm2_ge0.
  rewrite Qv quadratic_null ?mulmx0 // add0r norm2_gt0.
  by apply: contra_neq v0 => /fixed <-.
rewrite quadraticD quadraticM fixed // (@quadratic_null _ _ (_ *m K)) ?addr0 //.
by rewrite -mulmxA Kv mulmx0.
Qed.

End Signs.
